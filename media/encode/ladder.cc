#include "media/encode/ladder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "container/mp4/cmaf_muxer.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

constexpr absl::string_view kCodec = "mp4a.40.42";

struct WrittenRung {
  std::string media_url;
  std::string playlist_url;
  mp4::CmafLayout layout;
};

const std::string& NameOf(const Destination& destination) {
  return destination.name.empty() ? destination.path : destination.name;
}

// The file's own name as a relative URL, which needs no escaping in a playlist
// or in XML.
std::string UrlOf(const Destination& destination) {
  const std::string& name = NameOf(destination);
  std::string url;
  for (const unsigned char c : name.substr(name.rfind('/') + 1)) {
    const bool is_plain =
        absl::ascii_isalnum(c) || c == '-' || c == '.' || c == '_';
    absl::StrAppend(&url, is_plain ? std::string(1, static_cast<char>(c))
                                   : absl::StrFormat("%%%02X", c));
  }
  return url;
}

class Manifests {
 public:
  Manifests(const AudioFormat& format, std::string language,
            std::vector<WrittenRung> rungs)
      : rate_hz_(format.sample_rate_hz),
        channels_(format.channel_count()),
        language_(std::move(language)),
        rungs_(std::move(rungs)) {
    if (!std::ranges::all_of(language_, absl::ascii_isalpha) ||
        language_ == "und")
      language_.clear();
    for (const auto& fragment : rungs_[0].layout.fragments)
      frames_ += fragment.frames;
  }

  std::string MediaPlaylist(size_t index) const {
    const WrittenRung& rung = rungs_[index];
    std::string text = absl::StrFormat(
        "#EXTM3U\n#EXT-X-VERSION:7\n#EXT-X-TARGETDURATION:%d\n#EXT-X-PLAYLIST-"
        "TYPE:VOD\n"
        "#EXT-X-INDEPENDENT-SEGMENTS\n#EXT-X-MAP:URI=\"%s\",BYTERANGE=\"%d@"
        "0\"\n",
        std::max(std::lround(segment_seconds()), 1L), rung.media_url,
        rung.layout.header_bytes);
    for (const auto& fragment : rung.layout.fragments) {
      absl::StrAppendFormat(&text,
                            "#EXTINF:%.6f,\n#EXT-X-BYTERANGE:%d@%d\n%s\n",
                            Seconds(fragment.frames), fragment.size,
                            fragment.offset, rung.media_url);
    }
    return text + "#EXT-X-ENDLIST\n";
  }

  std::string MasterPlaylist() const {
    std::string text =
        "#EXTM3U\n#EXT-X-VERSION:7\n#EXT-X-INDEPENDENT-SEGMENTS\n";
    for (const WrittenRung& rung : rungs_) {
      absl::StrAppendFormat(&text,
                            "#EXT-X-STREAM-INF:BANDWIDTH=%d,AVERAGE-BANDWIDTH=%"
                            "d,CODECS=\"%s\"\n%s\n",
                            PeakBitRate(rung), MeanBitRate(rung), kCodec,
                            rung.playlist_url);
    }
    return text;
  }

  std::string Mpd() const {
    std::string text = absl::StrFormat(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<MPD xmlns=\"urn:mpeg:dash:schema:mpd:2011\" type=\"static\" "
        "profiles=\"urn:mpeg:dash:profile:isoff-on-demand:2011\" "
        "minBufferTime=\"PT%.3fS\" mediaPresentationDuration=\"PT%.6fS\">\n"
        "  <Period>\n"
        "    <AdaptationSet contentType=\"audio\" mimeType=\"audio/mp4\" "
        "codecs=\"%s\" "
        "audioSamplingRate=\"%d\"%s subsegmentAlignment=\"true\" "
        "subsegmentStartsWithSAP=\"1\">\n"
        "      <AudioChannelConfiguration "
        "schemeIdUri=\"urn:mpeg:dash:23003:3:audio_channel_configuration:"
        "2011\" value=\"%d\"/>\n",
        2 * segment_seconds(), Seconds(frames_), kCodec, rate_hz_,
        language_.empty() ? "" : absl::StrCat(" lang=\"", language_, "\""),
        channels_);
    int id = 0;
    for (const WrittenRung& rung : rungs_) {
      const mp4::CmafLayout& layout = rung.layout;
      absl::StrAppendFormat(
          &text,
          "      <Representation id=\"%d\" bandwidth=\"%d\">\n"
          "        <BaseURL>%s</BaseURL>\n"
          "        <SegmentBase timescale=\"%d\" indexRange=\"%d-%d\">\n"
          "          <Initialization range=\"0-%d\"/>\n"
          "        </SegmentBase>\n"
          "      </Representation>\n",
          ++id, PeakBitRate(rung), rung.media_url, rate_hz_,
          layout.header_bytes, layout.header_bytes + layout.index_bytes - 1,
          layout.header_bytes - 1);
    }
    return text + "    </AdaptationSet>\n  </Period>\n</MPD>\n";
  }

 private:
  double Seconds(uint64_t frames) const {
    return static_cast<double>(frames) / rate_hz_;
  }
  double segment_seconds() const {
    return Seconds(rungs_[0].layout.fragments[0].frames);
  }

  int64_t MeanBitRate(const WrittenRung& rung) const {
    double bits = 0;
    for (const auto& fragment : rung.layout.fragments)
      bits += 8.0 * fragment.size;
    return std::llround(bits / Seconds(frames_));
  }

  // A last segment of under half the usual length does not count: RFC
  // 8216, 4.1.
  int64_t PeakBitRate(const WrittenRung& rung) const {
    int64_t peak = MeanBitRate(rung);
    for (const auto& fragment : rung.layout.fragments) {
      if (2 * Seconds(fragment.frames) < segment_seconds()) continue;
      peak = std::max<int64_t>(
          peak, std::llround(8.0 * fragment.size / Seconds(fragment.frames)));
    }
    return peak;
  }

  uint32_t rate_hz_;
  size_t channels_;
  std::string language_;
  std::vector<WrittenRung> rungs_;
  uint64_t frames_ = 0;
};

absl::StatusOr<mp4::CmafLayout> WriteRung(UsacStream& stream,
                                          const std::string& language,
                                          ByteSink& sink,
                                          std::vector<std::string>& warnings) {
  mp4::CmafOptions options = {.language = language,
                              .fragment_count = stream.sync_samples().size()};
  ASSIGN_OR_RETURN(
      options.user_data,
      BoxMaker::OfSignals(stream.signals(), /*is_usac=*/true, warnings));
  ASSIGN_OR_RETURN(
      const auto muxer,
      mp4::CmafMuxer::Open(std::move(options), stream.stream(), sink));
  for (;;) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, stream.Next());
    if (!packet) break;
    RETURN_IF_ERROR(muxer->Write(*packet));
  }
  RETURN_IF_ERROR(muxer->Finish(stream.stream()));
  return muxer->layout();
}

}  // namespace

absl::StatusOr<Ladder> WriteLadder(
    const LadderOptions& options,
    std::span<const std::unique_ptr<UsacStream>> streams, JobContext& context,
    std::vector<std::string>& warnings) {
  Ladder ladder;
  const auto add_file = [&](const Destination& destination) {
    auto output = context.CreateOutput(destination, options.input);
    if (!output.ok()) return At(NameOf(destination), output.status());
    ladder.files.push_back(*std::move(output));
    return absl::OkStatus();
  };
  std::vector<WrittenRung> written;
  for (size_t i = 0; i < streams.size(); ++i) {
    const Rung& rung = options.rungs[i];
    RETURN_IF_ERROR(add_file(rung.media));
    ASSIGN_OR_RETURN(mp4::CmafLayout layout,
                     WriteRung(*streams[i], options.language,
                               *ladder.files.back(), warnings));
    written.push_back(
        {UrlOf(rung.media), UrlOf(rung.playlist), std::move(layout)});
  }
  const CodecConfig& config = streams[0]->stream().config;
  const Manifests manifests({config.sample_rate_hz, config.layout},
                            options.language, std::move(written));
  const bool is_hls = options.kind == ManifestKind::kHls;
  for (size_t i = 0; is_hls && i < streams.size(); ++i) {
    RETURN_IF_ERROR(add_file(options.rungs[i].playlist));
    const std::string text = manifests.MediaPlaylist(i);
    RETURN_IF_ERROR(ladder.files.back()->Append(
        {reinterpret_cast<const uint8_t*>(text.data()), text.size()}));
  }
  ladder.manifest = is_hls ? manifests.MasterPlaylist() : manifests.Mpd();
  return ladder;
}

}  // namespace loudmill
