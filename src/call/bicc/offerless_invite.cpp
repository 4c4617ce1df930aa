#include "offerless_invite.hpp"

#include <utility>

#include "../media_choice.hpp"
#include "../outgoing_call.hpp"
#include "../unwanted_answers.hpp"
#include "direct_end.hpp"

namespace sipigw::call {

bool OfferlessInvite::holds(const sipmsg::Message& response) {
  constexpr std::size_t most_held = 8;
  if (!state_.withholds_sdp || is_releasing()) {
    return false;
  }
  const bool answers = is_success(response.status);
  if (is_final(response.status) && !answers) {
    held_.clear();
    return false;
  }
  if (held_.empty()) {
    const bool is_reliable = answers || response.headers.lists("Require", "100rel");
    const auto offer = is_reliable ? sip_.content_of(response).sdp : std::nullopt;
    if (!offer && !answers) {
      return false;
    }
    held_.push_back(response);
    take_offer(offer);
  } else if (!is_success(held_.back().status)) {
    if (answers || held_.size() < most_held) {
      held_.push_back(response);
    }
  } else if (answers && response.to_tag() != held_.back().to_tag()) {
    end_unwanted_dialog(core_, call_.id, response);
  }
  return true;
}

void OfferlessInvite::take_offer(const std::optional<sdp::Session>& offer) {
  auto choice = offer ? choose_media(*offer, call_, sip_.policy(), circuit_)
                      : Error{"the response has no SDP offer"};
  if (!choice) {
    return fail(isup::Cause::incompatible_destination, choice.error().message);
  }
  call_.setup->offer.layout = std::move(choice->layout);
  if (!state_.direct_end.own_request) {
    call_.bearer.remote = std::move(choice->remote);
    DirectEnd(core_, call_).send_request();
  }
}

void OfferlessInvite::resume() {
  if (call_.is_from_sip() || !call_.setup || !state_.direct_end.invite_lacks_offer) {
    return;
  }
  Setup& setup = *call_.setup;
  dialog::MediaSession& own = call_.sip.session;
  setup.reserved = setup.offer.local = own.local;
  own.layout = setup.offer.layout;
  for (Fork& fork : setup.parked_forks) {
    fork.session.local = own.local;
    fork.session.layout = own.layout;
  }
  for (const sipmsg::Message& response : std::exchange(held_, {})) {
    OutgoingCall(core_, call_).on_response(response, sipmsg::ResponseOrigin::peer);
  }
}

// RFC 3261 13.2.2.4: even an offer that ends the call gets a valid answer.
std::string OfferlessInvite::answer_to(const sipmsg::Message& response) {
  if (!state_.direct_end.invite_lacks_offer || call_.sip.early_offers_allowed) {
    return {};
  }
  const auto offer = sip_.content_of(response).sdp;
  dialog::MediaSession& session = call_.sip.session;
  if (!offer) {
    return {};
  }
  return !state_.withholds_sdp && session.take_answer(*offer)
             ? session.write_answer()
             : dialog::write_refusal(*offer, call_.sip.local.endpoint.address, session);
}

}  // namespace sipigw::call
