// What follows from the positions that a file states for its channels.

#ifndef AUDIO_STATED_LAYOUT_H_
#define AUDIO_STATED_LAYOUT_H_

#include <string>
#include <vector>

#include "audio/channel_layout.h"

namespace loudmill {

// Formats disagree on which pair of 5.1 and 7.1 is "the surround". This names
// them as WAVE's are named: a sole pair, or the front one of two, is Ls and Rs.
ChannelLayout WithUsualSurrounds(ChannelLayout layout);

// The loudspeaker nearest to a direction among those that BS.1770 weights as it
// does that direction. Never an LFE.
Channel ChannelNear(double azimuth_degrees, double elevation_degrees);

// No programme has a position twice, so a repeat starts the next one, as in
// dual mono (C C) or 5.1 with its stereo mix.
std::vector<ChannelLayout> SplitProgrammes(const ChannelLayout& layout);

// "L,R,C", as a selection names channels.
std::string ChannelList(const ChannelLayout& layout);

}  // namespace loudmill

#endif  // AUDIO_STATED_LAYOUT_H_
