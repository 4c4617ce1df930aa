#include "early_session.hpp"

#include "../media_choice.hpp"

namespace sipigw::call {

void EarlySession::answer(const sipmsg::Message& provisional, sipmsg::Message& prack) {
  if (!sip_.policy().services.early_session || call_.phase == Phase::releasing ||
      call_.is_direct()) {
    return;
  }
  const mapping::Content content =
      mapping::read_content(provisional, sip_.policy(), *circuit_.trunk().traits.variant);
  const sipmsg::BodyPart* const part = content.service_part("application/sdp");
  if (part == nullptr) {
    return;
  }
  const auto offer = sdp::parse(part->content);
  if (!offer) {
    return report("early-session SDP: " + offer.error().message);
  }
  sipmsg::set_body(prack, {{.type = part->type,
                            .disposition = sipmsg::TokenValue{"early-session"},
                            .content = answer_to(*offer)}});
}

std::string EarlySession::answer_to(const sdp::Session& offer) {
  const dialog::MediaSession& own = call_.setup->offer;
  auto& accepted = call_.setup->fork.early_session;
  dialog::MediaSession session = accepted.value_or(dialog::MediaSession{.id = own.id + 1});
  auto choice = dialog::choose(offer, own.local.codecs);
  if (choice && choice->remote.endpoint.address.is_v6() == own.local.endpoint.address.is_v6()) {
    session.local = own.local;
    session.remote = std::move(choice->remote);
    session.layout = std::move(choice->layout);
    keep_agreed_codecs(session);
    std::string answer = session.write_answer();
    accepted = std::move(session);
    return answer;
  }
  accepted.reset();
  return dialog::write_refusal(offer, own.local.endpoint.address, session);
}

}  // namespace sipigw::call
