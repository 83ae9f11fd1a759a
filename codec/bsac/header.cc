#include "codec/bsac/header.h"

#include <span>

#include "audio/status.h"

namespace loudmill::bsac {

Setup::Setup(uint32_t rate_hz)
    : sample_rate_hz(rate_hz),
      bands(spectral::MakeAacBandTables(rate_hz, kFrameLength)) {}

absl::StatusOr<Header> ParseHeader(BitReader& bits, const Setup& setup,
                                   size_t channel_count) {
  const auto read = [&bits](int count) {
    return static_cast<int>(bits.Read(count));
  };
  Header header;
  header.channel_count = channel_count;
  const auto channels = std::span(header.channels).first(channel_count);
  bits.Skip(4);  // header_length
  header.segmented = bits.ReadFlag();
  header.enhancement_layers = read(6);
  header.base_lowest_plane = read(2) + 1;
  for (ChannelHeader& channel : channels) channel.max_scale_factor = read(8);
  header.base_band = read(5);
  for (ChannelHeader& channel : channels) {
    channel.coding_band_type = read(5);
    channel.base_scale_factor_model = read(3);
    channel.enhancement_scale_factor_model = read(3);
    // max_sfb_si_len is coded less 5.
    channel.max_band_side_bits = read(4) + 5;
  }

  bits.Skip(1);  // Reserved.
  ASSIGN_OR_RETURN(header.ics, spectral::ParseIcs(bits, setup.bands,
                                                  /*after_short_slope=*/false));
  if (bits.ReadFlag()) header.first_noise_band = read(6);
  if (channel_count == 2) header.stereo = static_cast<StereoMode>(read(2));
  for (ChannelHeader& channel : channels) {
    if (bits.ReadFlag()) {
      RETURN_IF_ERROR(spectral::ParseTns(
          bits, header.ics, spectral::TnsSyntax::kAac, channel.tns));
    }
    if (bits.ReadFlag()) {
      return absl::InvalidArgumentError(
          "ltp_data_present is set, but ER BSAC has no LTP");
    }
  }
  if (bits.overrun())
    return absl::InvalidArgumentError("the header is cut short");
  return header;
}

}  // namespace loudmill::bsac
