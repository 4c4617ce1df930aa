#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "sipigw/base/timer_wheel.hpp"
#include "sipigw/bicc/application_transport.hpp"
#include "sipigw/bicc/elements.hpp"
#include "sipigw/bicc/ipbcp.hpp"
#include "sipigw/call/settings.hpp"
#include "sipigw/sipmsg/transactions.hpp"

// What a call on a BICC trunk keeps of its bearer.

namespace sipigw::call {

struct TransportState {
  bicc::Reassembly reassembly;
  /// They follow an IAM, and wait until the next node has shown that it has that.
  std::vector<isup::ApplicationTransport> unsent;
  std::uint8_t last_reference = 0;
};

struct GatewayEndState {
  /// They go one at a time, and only when no other change is under way.
  std::vector<media::Configuration> orders;
  bool is_ordering = false;
  bool orders_codec = false;
  /// Of the last order that had a codec.
  bool was_refused = false;
  /// We have told the other node of a digit's start, and not of its end.
  bool digit_is_on = false;
};

struct DirectEndState {
  bool is_wanted = false;
  /// Each until it is answered.
  std::optional<bicc::Ipbcp> own_request;
  std::optional<bicc::Ipbcp> peer_request;
  /// SIP has been offered the peer's request.
  bool is_offered = false;
  /// The SIP peer's media as the other node knows them.
  bicc::Ipbcp told;
  bool may_be_refused = false;
  /// While that offer is in an UPDATE.
  Rare<media::LocalMedia> before_update;
  bool invite_lacks_offer = false;
  /// The first has the SIP peer's offer, whose answer the other node has yet to give.
  std::vector<sipmsg::Message> held_responses;
  TimerId wake_up;
};

struct CodecState {
  enum class Step : std::uint8_t {
    idle,
    /// For the list in our IAM.
    awaits_selection,
    /// For our "modify codec".
    awaits_modification,
    /// For the list that an offer from SIP has become.
    must_negotiate,
    awaits_negotiation,
    /// The other node's list is to be offered to SIP, and then is.
    must_offer,
    offering,
    /// For our choice from that list.
    awaits_confirmation,
    /// The media gateway is told of a codec that the other node wants, which waits for our word.
    changing,
  };

  Step step = Step::idle;
  std::optional<bicc::Codec> selected;
  std::vector<bicc::Codec> available;
  /// What they become if the step succeeds.
  bicc::Codec proposed;
  std::vector<bicc::Codec> proposed_list;
  /// The last that was made of an offer.
  std::vector<bicc::Codec> own_list;
  Rare<sdp::Session> deferred_offer;
  /// The SIP side's codec when we last tried to match it.
  sdp::Codec followed;
  /// The bearer's payload format is to follow the selected codec, once it is up.
  bool owes_modification = false;
  TimerId timer;
};

struct BearerAssociation {
  /// As they were when the call began.
  std::shared_ptr<const BiccSettings> settings;
  trunk::PoolId gateway;
  bicc::Procedure procedure = bicc::Procedure::fast_forward;
  /// The IAM's elements have left, or have all come.
  bool has_begun = false;
  /// The call is routed, and waits for them.
  bool owes_reservation = false;
  /// Our end can take part in the set-up, and has been told to begin it.
  bool is_prepared = false;
  bool has_asked = false;
  /// The called side's response to a forward set-up has passed.
  bool has_response = false;
  /// That response asks for "connected".
  bool notifies = false;
  bool is_connected = false;
  bool end_is_up = false;
  bool is_established = false;
  bool awaits_cot = false;
  /// What our SDP is to say depends on the other node, which has not said it yet.
  bool withholds_sdp = false;
  std::optional<IpAddress> address;
  /// For our IAM.
  Bytes first_request;
  TimerId timer;

  TransportState transport;
  GatewayEndState gateway_end;
  DirectEndState direct_end;
  CodecState codecs;
};

}  // namespace sipigw::call
