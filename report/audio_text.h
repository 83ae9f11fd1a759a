#ifndef REPORT_AUDIO_TEXT_H_
#define REPORT_AUDIO_TEXT_H_

#include <string>

#include "proto/audio.pb.h"

namespace loudmill::cli {

// "als, 48 kHz, 24-bit, stereo, 0:30.0".
std::string DescribeAudio(const v1::Audio& audio);

}  // namespace loudmill::cli

#endif  // REPORT_AUDIO_TEXT_H_
