#ifndef CODEC_USAC_FORECAST_H_
#define CODEC_USAC_FORECAST_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "codec/spectral/bands.h"
#include "codec/usac/fd/arithmetic_decoder.h"

namespace loudmill::usac {

// What the arithmetic codes of one access unit come to, as a scout has found
// ahead of the decoder. Each answer is kept with all that it depends on, so a
// scout that has lost its way costs time but changes nothing.
class Forecast {
 public:
  struct Question {
    size_t start_bit = 0;
    int coded_lines = 0;  // Of each window.
    int window_lines = 0;
    ArithmeticDecoder before;

    bool operator==(const Question&) const = default;
  };
  struct Answer {
    Question question;
    size_t end_bit = 0;
    ArithmeticDecoder after;
    std::array<float, spectral::kMaxFrameLength> lines = {};
  };

  // In between, the frame is only parsed.
  void Begin() {
    count_ = 0;
    is_being_made_ = true;
  }
  void End() { is_being_made_ = false; }

  Answer& Add() {
    if (count_ == answers_.size()) answers_.emplace_back();
    return answers_[count_++];
  }
  const Answer* Find(const Question& question) const {
    for (const Answer& answer : std::span(answers_).first(count_)) {
      if (answer.question == question) return &answer;
    }
    return nullptr;
  }

  friend bool IsBeingMade(const Forecast* forecast) {
    return forecast != nullptr && forecast->is_being_made_;
  }

 private:
  std::vector<Answer> answers_;
  size_t count_ = 0;
  bool is_being_made_ = false;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FORECAST_H_
