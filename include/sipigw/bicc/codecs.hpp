#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sipigw/bicc/elements.hpp"
#include "sipigw/sdp/session.hpp"
#include "sipigw/sdp/stream.hpp"

// The single codec element against the payload formats of SDP (TS 29.163 B.2.5).

namespace sipigw::bicc {

/// Best first; none for a codec that SDP has no name for.
std::vector<sdp::Codec> formats_of(const Codec& codec);
/// Without repeats, and numbered so that they can stand in one offer with our usual ones.
std::vector<sdp::Codec> formats_of(std::span<const Codec> list);

/// The supported codec list for an offer.
std::vector<Codec> codec_list_for(std::span<const sdp::Codec> formats);

/// The one configuration of `codec` that is `format` without transcoding, if it has one.
std::optional<Codec> selection_for(const Codec& codec, const sdp::Codec& format);
/// Its best configuration. Only for a codec that has a format.
Codec selection_of(const Codec& codec);

/// The offer with no other speech than `selected`; nothing if it does not have that.
std::optional<sdp::Session> narrowed_to(sdp::Session offer, const Codec& selected);

}  // namespace sipigw::bicc
