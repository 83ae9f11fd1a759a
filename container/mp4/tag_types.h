// The types of the boxes that tagging writes, besides 'chnl'.

#ifndef CONTAINER_MP4_TAG_TYPES_H_
#define CONTAINER_MP4_TAG_TYPES_H_

#include <initializer_list>

#include "container/mp4/box.h"

namespace loudmill::mp4 {

inline constexpr std::initializer_list<FourCc> kUserDataTypes = {"ludt",
                                                                 "linf"};
inline constexpr std::initializer_list<FourCc> kDrcTypes = {
    "dmix", "udc1", "udi1", "udc2", "udi2", "udex", "drci"};

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_TAG_TYPES_H_
