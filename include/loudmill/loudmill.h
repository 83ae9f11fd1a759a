// libloudmill: decodes audio, measures its loudness by ITU-R BS.1770, and
// judges it by a delivery profile. C99 or C++.
//
// Errors. A function that can fail returns null, or an error that the caller
// frees. After an error from a reader, decoder or meter, the calls that would
// advance it return that error again; closing is always safe.
//
// Structs only ever grow at their end. One that the caller fills in starts with
// `struct_size`, and zero is the default of every other member:
//
//   loudmill_reader_options options = {.struct_size = sizeof options};
//
// Null options are all defaults. The library copies what options point to.
// Enumerations may gain values.
//
// Threads. Handles are independent, and each is for one thread at a time. The
// library starts no thread and writes to no standard stream.

#ifndef INCLUDE_LOUDMILL_LOUDMILL_H_
#define INCLUDE_LOUDMILL_LOUDMILL_H_

// NOLINTBEGIN: this is C.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LOUDMILL_VERSION "0.1.0"

// LOUDMILL_VERSION of the library that is running.
const char* loudmill_version(void);

// ---- Errors ----

// gRPC's canonical codes.
typedef enum loudmill_code {
  LOUDMILL_OK = 0,
  LOUDMILL_CANCELLED = 1,
  LOUDMILL_UNKNOWN = 2,
  LOUDMILL_INVALID_ARGUMENT = 3,  // A wrong call, or malformed input.
  LOUDMILL_DEADLINE_EXCEEDED = 4,
  LOUDMILL_NOT_FOUND = 5,
  LOUDMILL_ALREADY_EXISTS = 6,
  LOUDMILL_PERMISSION_DENIED = 7,
  LOUDMILL_RESOURCE_EXHAUSTED = 8,
  LOUDMILL_FAILED_PRECONDITION = 9,
  LOUDMILL_ABORTED = 10,
  LOUDMILL_OUT_OF_RANGE = 11,
  LOUDMILL_UNIMPLEMENTED = 12,  // The message names the feature.
  LOUDMILL_INTERNAL = 13,
  LOUDMILL_UNAVAILABLE = 14,
  LOUDMILL_DATA_LOSS = 15,  // Input that is cut short or fails a checksum.
  LOUDMILL_UNAUTHENTICATED = 16
} loudmill_code;

typedef enum loudmill_reason {
  LOUDMILL_REASON_NONE = 0,       // The code says all that is known.
  LOUDMILL_REASON_NOT_MEDIA = 1,  // Of no format that holds audio.
  LOUDMILL_REASON_NO_AUDIO = 2,   // Media without an audio track.
  LOUDMILL_REASON_PAST_LIMIT = 3  // See loudmill_limit.
} loudmill_reason;

typedef struct loudmill_error {
  loudmill_code code;
  loudmill_reason reason;
  const char* message;  // For people: its wording may change.
} loudmill_error;

// Like every function that frees or closes, it accepts null.
void loudmill_error_free(loudmill_error* error);

// ---- Audio ----

// "L", "LFE", "Lsr" for a loudspeaker position of ISO/IEC 23091-3; else "?".
const char* loudmill_position_name(uint8_t position);

#define LOUDMILL_POSITION_UNKNOWN 127

// What a stream sent with a block. NaN where it sent nothing.
typedef struct loudmill_metadata {
  size_t struct_size;
  double dialnorm_lufs;  // The loudness that a receiver takes it to have.
  // The gains of a Lo/Ro downmix. Minus infinity leaves the channel out.
  double centre_mix_db;
  double surround_mix_db;
  double lfe_mix_db;
} loudmill_metadata;

// Some frames of planar audio. Rate and channels may differ from one block to
// the next. The library's blocks are in WAVE order, and last until the next
// call with their handle.
typedef struct loudmill_block {
  size_t struct_size;
  uint32_t sample_rate_hz;
  uint32_t channel_count;
  // One for each channel. A caller's null means mono to 7.1 in WAVE order.
  const uint8_t* positions;
  size_t frames;
  const float* const* planes;  // Full scale is 1, and nothing is clipped.
  // From a lossless integer source, the exact samples, right-justified in
  // `integer_bits`. Otherwise null and 0.
  const int32_t* const* integer_planes;
  uint32_t integer_bits;
  bool damaged;    // Muted or concealed in place of broken or missing input.
  double seconds;  // Of the first frame, from the first audio, gaps included.
  const loudmill_metadata* metadata;  // May be null.
} loudmill_block;

// A limit on the input of one handle, named as for `loudmill --limit`, such as
// {"channels", 8}.
typedef struct loudmill_limit {
  const char* name;
  uint64_t value;
} loudmill_limit;

// How a player would present the audio. All zeros ask for the plain signal,
// which is the one to measure.
typedef struct loudmill_listening {
  size_t struct_size;
  bool normalize;  // From the loudness that the stream declares to the target.
  double target_lufs;
  const char* drc_effect;     // MPEG-D DRC: "night", "noisy", "limited"...
  uint32_t downmix_channels;  // 1 or 2.
  bool limiter;               // Holds the true peak to -1 dBTP.
} loudmill_listening;

// ---- Decoding access units ----

typedef struct loudmill_decoder loudmill_decoder;

typedef struct loudmill_decoder_options {
  size_t struct_size;
  const loudmill_listening* listening;
  const loudmill_limit* limits;
  size_t limit_count;
  uint64_t
      first_frame;  // Where the first unit lies in the track, after a seek.
} loudmill_decoder_options;

// For the USAC, ALS, ER BSAC or AAC stream that an AudioSpecificConfig
// describes. It applies no edit list.
loudmill_error* loudmill_decoder_open(const uint8_t* config, size_t config_size,
                                      const loudmill_decoder_options* options,
                                      loudmill_decoder** decoder);

// Queues a copy of one access unit. ALS may also be cut anywhere. `after_loss`
// says that it is broken, or that units before it were lost.
loudmill_error* loudmill_decoder_send(loudmill_decoder* decoder,
                                      const uint8_t* unit, size_t size,
                                      bool after_loss);

// Says that no more units will come, so that what is held back comes out.
loudmill_error* loudmill_decoder_end(loudmill_decoder* decoder);

// The next block, or null if that takes more units or the stream is over. USAC
// and BSAC give a block for each unit at once; ALS, AAC and the limiter may
// look ahead.
loudmill_error* loudmill_decoder_receive(loudmill_decoder* decoder,
                                         const loudmill_block** block);

void loudmill_decoder_close(loudmill_decoder* decoder);

// ---- Reading files ----

typedef struct loudmill_reader loudmill_reader;

typedef struct loudmill_reader_options {
  size_t struct_size;
  const loudmill_listening* listening;
  const loudmill_limit* limits;
  size_t limit_count;
  uint32_t track;        // Counted from 1; 0 means the first.
  const char* channels;  // In place of what the file says: "5.1", "L,R".
  double start_seconds;
  double duration_seconds;  // 0: all the rest.
} loudmill_reader_options;

// What is known of a programme so far.
typedef struct loudmill_description {
  const char* container;  // "mp4", "wav".
  const char* codec;      // "usac", "pcm".
  uint32_t track_count;   // Audio tracks in the file.
  // Assumptions made and faults survived. Reading may add to them.
  const char* const* warnings;
  size_t warning_count;
} loudmill_description;

// The presentation of a file in any format that `loudmill` reads: the edit list
// is applied.
loudmill_error* loudmill_reader_open(const char* path,
                                     const loudmill_reader_options* options,
                                     loudmill_reader** reader);

// The next block, or null at the end.
loudmill_error* loudmill_reader_read(loudmill_reader* reader,
                                     const loudmill_block** block);

// It lasts until the next such call, or until the reader is closed.
loudmill_error* loudmill_reader_describe(
    loudmill_reader* reader, const loudmill_description** description);

void loudmill_reader_close(loudmill_reader* reader);

// ---- Profiles ----

// It never changes, so any number of threads may use one.
typedef struct loudmill_profile loudmill_profile;

// A built-in one, such as "ebu-r128".
loudmill_error* loudmill_profile_find(const char* name,
                                      loudmill_profile** profile);

// From the bytes of a profile file.
loudmill_error* loudmill_profile_parse(const char* text, size_t size,
                                       loudmill_profile** profile);

void loudmill_profile_free(loudmill_profile* profile);

// ---- Measuring and judging ----

// Unrounded. An undefined figure, such as the loudness of silence, is NaN.
typedef struct loudmill_loudness {
  double integrated_lufs;
  double range_lu;
  double range_low_lufs;
  double range_high_lufs;
  double max_momentary_lufs;
  double max_short_term_lufs;
  double true_peak_dbtp;
  double sample_peak_dbfs;
  double dialogue_lufs;
  double dialogue_percent;
} loudmill_loudness;

// NaN where a number does not apply.
typedef struct loudmill_finding {
  const char* rule;  // "loudness", "true_peak", "damage"...
  bool fails;        // Otherwise it is a warning.
  double limit;
  double measured;
  const char* unit;  // Of those two.
  double start_seconds;
  double end_seconds;
  const char* message;
} loudmill_finding;

typedef struct loudmill_verdict {
  bool passed;
  double suggested_gain_db;  // NaN if there is no loudness.
  const loudmill_finding* const* findings;
  size_t finding_count;
} loudmill_verdict;

typedef struct loudmill_report {
  const loudmill_loudness* loudness;
  const loudmill_verdict* verdict;  // Null without a profile.
  const char* const* warnings;
  size_t warning_count;
} loudmill_report;

void loudmill_report_free(loudmill_report* report);

typedef struct loudmill_meter loudmill_meter;

typedef struct loudmill_meter_options {
  size_t struct_size;
  // To judge by. It is needed from the start, to find when limits are broken.
  const loudmill_profile* profile;
  bool dialogue;  // Measures it even if no profile asks for that.
  const loudmill_limit* limits;
  size_t limit_count;
} loudmill_meter_options;

loudmill_error* loudmill_meter_open(const loudmill_meter_options* options,
                                    loudmill_meter** meter);

// A block of the library's or the caller's own. Each follows on from the last;
// only the first one's `seconds` is read.
loudmill_error* loudmill_meter_add(loudmill_meter* meter,
                                   const loudmill_block* block);

// Ends the measurement. The caller frees the report.
loudmill_error* loudmill_meter_finish(loudmill_meter* meter,
                                      loudmill_report** report);

void loudmill_meter_close(loudmill_meter* meter);

// What `loudmill check` does. Unlike a meter, it also compares the loudness
// that the file declares. `options->listening` must be null.
loudmill_error* loudmill_check_file(const char* path,
                                    const loudmill_reader_options* options,
                                    const loudmill_profile* profile,
                                    loudmill_report** report);

// ---- Encoding xHE-AAC ----

typedef struct loudmill_encoder loudmill_encoder;

typedef struct loudmill_encoder_options {
  size_t struct_size;
  uint32_t sample_rate_hz;  // 32000, 44100 or 48000.
  uint32_t channel_count;
  // One for each channel. Null means mono to 7.1 in WAVE order.
  const uint8_t* positions;
  uint32_t bits_per_second;  // 0 picks a rate that suits the channels.
  // What a meter found of the same audio, for the stream to state. Without it a
  // player cannot normalise.
  const loudmill_loudness* loudness;
  uint16_t stream_id;  // Tells the streams of a ladder apart; 0 for none.
} loudmill_encoder_options;

// One access unit. The first starts at the first frame: there is no priming.
typedef struct loudmill_unit {
  const uint8_t* bytes;
  size_t size;
  uint32_t frames;  // Those of the audio, which the last may have fewer of.
  bool is_sync;     // An immediate playout frame.
} loudmill_unit;

loudmill_error* loudmill_encoder_open(const loudmill_encoder_options* options,
                                      loudmill_encoder** encoder);

// The AudioSpecificConfig, which lasts as long as the encoder.
loudmill_error* loudmill_encoder_config(loudmill_encoder* encoder,
                                        const uint8_t** config, size_t* size);

// Queues a copy of a block, which has the encoder's rate and channels.
loudmill_error* loudmill_encoder_send(loudmill_encoder* encoder,
                                      const loudmill_block* block);

// Says that no more blocks will come, so that what is held back comes out.
loudmill_error* loudmill_encoder_end(loudmill_encoder* encoder);

// The next unit, or null if that takes more audio or the stream is over. It
// lasts until the next call. The encoder looks up to 2.5 seconds ahead.
loudmill_error* loudmill_encoder_receive(loudmill_encoder* encoder,
                                         const loudmill_unit** unit);

void loudmill_encoder_close(loudmill_encoder* encoder);

#ifdef __cplusplus
}
#endif

// NOLINTEND

#endif  // INCLUDE_LOUDMILL_LOUDMILL_H_
