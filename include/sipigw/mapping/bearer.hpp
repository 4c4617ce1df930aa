#pragma once

#include <vector>

#include "sipigw/isup/message.hpp"
#include "sipigw/mapping/policy.hpp"
#include "sipigw/sdp/stream.hpp"

// The bearer of an IAM against the codecs of SDP (Q.1912.5 Tables 6-11 and 7-2).

namespace sipigw::mapping {

/// Whether the IAM asks for speech or 3.1 kHz audio, which take tones and echo control.
bool is_audio_call(const isup::Message& iam);

/// What we offer for an IAM, best first; empty if its bearer cannot be carried.
std::vector<sdp::Codec> codecs_to_offer(const isup::Message& iam, Law law);

/// What we accept in an offer, best first.
std::vector<sdp::Codec> codecs_to_accept(bool audio_call, Law law);

/// Gives an IAM the bearer that the chosen codec stands for.
void set_bearer(isup::Message& iam, const sdp::Codec& codec, Profile profile,
                const TrunkTraits& trunk);

}  // namespace sipigw::mapping
