#pragma once

#include <span>

#include "association_side.hpp"

namespace sipigw::call {

/// Which codec the BICC side of a media gateway has, and its negotiation as a call is set up
/// (TS 29.163 B.2.1, B.2.2).
class CodecChoice : protected AssociationSide {
 public:
  using AssociationSide::AssociationSide;

  /// Makes the list for our IAM, if the trunk negotiates.
  void begin_as_caller();
  /// Selects from the list in the IAM, if it had one. It may release the call.
  void begin_as_called();
  /// The called side's first word, which has no codec if that side does not negotiate.
  void take_selection(const bicc::Elements& elements);

  sdp::Codec network_format() const;
  /// What needs no transcoding, and then the rest of `usual`.
  std::vector<sdp::Codec> offer_for(std::span<const bicc::Codec> list,
                                    const std::vector<sdp::Codec>& usual) const;

 protected:
  std::vector<bicc::Codec> supported_among(std::vector<bicc::Codec> list) const;
  bool supports(const bicc::Codec& codec) const { return !supported_among({codec}).empty(); }
  /// The offer's codecs that both sides may have, in its order.
  std::vector<bicc::Codec> converted(const sdp::Session& offer) const;
  /// Those, and then what the media gateway can transcode to.
  std::vector<bicc::Codec> list_for(const sdp::Session& offer) const;
  static std::optional<bicc::Codec> match_for(std::span<const bicc::Codec> list,
                                              const sdp::Codec& format);
  /// The offer with only the selected codec, if it has that and the interconnect allows it.
  sdp::Session narrowed(const sdp::Session& offer) const;
  sdp::Codec plain_format() const;

  CodecState& codecs_{state_.codecs};

 private:
  mapping::Policy trunk_policy() const;
  mapping::Law law() const { return circuit_.trunk().traits.law; }
};

}  // namespace sipigw::call
