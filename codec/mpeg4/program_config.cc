#include "codec/mpeg4/program_config.h"

#include <algorithm>

namespace loudmill::mpeg4 {
namespace {

constexpr size_t kTagBits = 4;

void CopyBits(BitReader& from, size_t count, BitWriter& to) {
  while (count > 0) {
    const int step = static_cast<int>(std::min<size_t>(count, 32));
    to.Write(from.Read(step), step);
    count -= step;
  }
}

// Returns the number of channels.
int ReadElementList(BitReader& bits, uint32_t element_count,
                    ProgramConfig& program) {
  int channels = 0;
  for (uint32_t i = 0; i < element_count; ++i) {
    program.elements.push_back(
        {bits.ReadFlag(), static_cast<int>(bits.Read(kTagBits))});
    channels += program.elements.back().is_pair ? 2 : 1;
  }
  return channels;
}

}  // namespace

BitString BitString::Read(BitReader& bits, size_t bit_count) {
  BitWriter writer;
  CopyBits(bits, bit_count, writer);
  return {writer.Finish(), bit_count};
}

void BitString::Write(BitWriter& writer) const {
  BitReader bits(bytes);
  CopyBits(bits, bit_count, writer);
}

ProgramConfig ReadProgramConfig(BitReader& bits) {
  BitReader start = bits;
  ProgramConfig program;
  bits.Skip(kTagBits);
  program.object_type = static_cast<ObjectType>(bits.Read(2) + 1);
  program.sample_rate_index = bits.Read(4);
  const uint32_t front_elements = bits.Read(4);
  const uint32_t side_elements = bits.Read(4);
  const uint32_t back_elements = bits.Read(4);
  program.lfe_channels = static_cast<int>(bits.Read(2));
  const uint32_t data_elements = bits.Read(3);
  const uint32_t coupling_elements = bits.Read(4);
  if (bits.ReadFlag()) bits.Skip(kTagBits);  // mono_mixdown_present
  if (bits.ReadFlag()) bits.Skip(kTagBits);  // stereo_mixdown_present
  if (bits.ReadFlag()) {
    program.matrix_mixdown_index = bits.Read(2);
    bits.Skip(1);  // pseudo_surround_enable
  }
  program.has_coupling = coupling_elements > 0;
  program.front_channels = ReadElementList(bits, front_elements, program);
  program.side_channels = ReadElementList(bits, side_elements, program);
  program.back_channels = ReadElementList(bits, back_elements, program);
  bits.Skip(kTagBits * (program.lfe_channels + data_elements) +
            (1 + kTagBits) * coupling_elements);
  program.fields = BitString::Read(start, bits.position() - start.position());
  bits.AlignToByte();
  bits.Skip(size_t{8} * bits.Read(8));  // comment_field_data
  return program;
}

void WriteProgramConfig(const ProgramConfig& program, BitWriter& writer) {
  program.fields.Write(writer);
  writer.AlignToByte();
  writer.Write(0, 8);  // comment_field_bytes
}

}  // namespace loudmill::mpeg4
