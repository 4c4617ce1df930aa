#pragma once

#include <optional>
#include <vector>

#include "sipigw/isup/message.hpp"
#include "sipigw/mapping/content.hpp"
#include "sipigw/mapping/policy.hpp"
#include "sipigw/sipmsg/message.hpp"

// ACM, CPG, ANM and CON against 18x and 200 (Q.1912.5 6.4 to 6.7 and 7.3 to 7.5).

namespace sipigw::mapping {

/// The provisional response for an ACM or CPG; nothing if the message is not interworked.
/// `caller_gates_early_media` says that the INVITE had P-Early-Media.
std::optional<sipmsg::Status> provisional_for(const isup::Message& message, const Policy& policy,
                                              bool caller_gates_early_media);

/// What the exchange has been told of a call that it sent us.
struct BackwardProgress {
  bool audio_call = true;
  bool acm_sent = false;
  bool alerting = false;
  /// The SIP side provides the tones and announcements.
  bool early_media = false;

  /// The variant has no CON.
  bool answers_without_acm = false;
  /// The whole connection's, in milliseconds, if the IAM counted it (Q.764 2.6).
  std::optional<std::uint16_t> propagation_delay;

  /// At the start of the call.
  static BackwardProgress of(const isup::Message& iam, const Policy& policy,
                             const TrunkTraits& trunk);

  bool needs_ring_tone() const { return audio_call && alerting && !early_media; }
};

/// The messages for a provisional response, in order; often none. Updates `progress`.
std::vector<isup::Message> messages_for(const sipmsg::Message& response, const Content& content,
                                        const Policy& policy, BackwardProgress& progress);

/// Q.1912.5 7.4. Updates `progress`.
isup::Message early_acm(BackwardProgress& progress);

/// The ANM or CON for a 2xx.
isup::Message answer_for(const std::optional<isup::Message>& encapsulated,
                         const BackwardProgress& progress);

}  // namespace sipigw::mapping
