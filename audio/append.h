#ifndef AUDIO_APPEND_H_
#define AUDIO_APPEND_H_

#include <vector>

namespace loudmill {

template <typename T>
void Append(std::vector<T>& to, const std::vector<T>& from) {
  to.insert(to.end(), from.begin(), from.end());
}

}  // namespace loudmill

#endif  // AUDIO_APPEND_H_
