#include "sip_messages.hpp"

#include <fmt/core.h>

#include <utility>

#include "isup_messages.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/sdp/stream.hpp"
#include "sipigw/sipmsg/body.hpp"

namespace sipigw::lab {
namespace {

using sipmsg::BodyPart;
using sipmsg::Message;

constexpr std::string_view sdp_type = "application/sdp";
constexpr std::string_view isup_type = "application/ISUP";
constexpr std::uint8_t pcmu = 0;
constexpr std::uint8_t pcma = 8;

std::string sdp_with(const std::vector<sdp::Codec>& codecs, const CarrierSettings& settings) {
  constexpr std::uint16_t rtp_port = 6000;
  sdp::Session session = sdp::make_session(settings.local.endpoint.address, 1, 1);
  session.media.push_back(sdp::audio_media(rtp_port, codecs));
  return sdp::write(session);
}

std::string content_of(const Message& message, std::string_view type) {
  if (auto parts = sipmsg::body_parts(message)) {
    for (BodyPart& part : *parts) {
      if (part.type.is(type)) {
        return std::move(part.content);
      }
    }
  }
  return {};
}

sipmsg::Uri phone_uri(std::string_view number, const sipmsg::TransportAddress& host) {
  sipmsg::Uri uri = host.to_uri();
  uri.user = number;
  uri.parameters.set("user", "phone");
  return uri;
}

}  // namespace

Message invite_for(std::string_view number, const std::string& tag,
                   const CarrierSettings& settings) {
  const std::string target = phone_uri(number, settings.gateway).to_string();
  const std::string caller = phone_uri(settings.calls.calling, settings.local).to_string();
  Message invite = Message::request(sipmsg::Method::invite, target);
  invite.headers = {
      {"Max-Forwards", "70"},
      {"From",
       fmt::format("<{}>;tag={}",
                   settings.calls.withheld ? "sip:anonymous@anonymous.invalid" : caller, tag)},
      {"To", "<" + target + ">"},
      {"Call-ID", tag},
      {"CSeq", "1 INVITE"},
      {"P-Asserted-Identity", "<" + caller + ">"}};
  if (settings.calls.withheld) {
    invite.headers.add("Privacy", "id");
  }
  return invite;
}

std::string sdp_offer(const CarrierSettings& settings) {
  return sdp_with({*sdp::static_codec(pcma), *sdp::static_codec(pcmu)}, settings);
}

std::optional<std::string> sdp_answer(const Message& invite, const CarrierSettings& settings) {
  const std::string text = content_of(invite, sdp_type);
  if (text.empty()) {  // The answer in the ACK is not looked at.
    return sdp_offer(settings);
  }
  const auto offer = sdp::parse(text);
  if (offer && offer->media.size() == 1) {
    for (const sdp::Codec& codec : sdp::codecs_of(offer->media.front())) {
      if (codec.payload_type == pcma || codec.payload_type == pcmu) {
        return sdp_with({codec}, settings);
      }
    }
  }
  return std::nullopt;
}

Message with_body(Message message, std::string sdp, const isup::Message& encapsulated,
                  const CarrierSettings& settings) {
  std::vector<BodyPart> parts;
  if (!sdp.empty()) {
    parts.push_back({.type = {std::string(sdp_type)}, .content = std::move(sdp)});
  }
  if (settings.variant != nullptr) {
    if (const auto octets = isup::encode(*settings.variant, encapsulated)) {
      BodyPart& part = parts.emplace_back(BodyPart{.type = {std::string(isup_type)},
                                                   .disposition = sipmsg::TokenValue{"signal"},
                                                   .content = std::string(as_text(*octets))});
      part.type.parameters.set("version", is_ansi(*settings.variant) ? "ansi00" : "itu-t92+");
      part.disposition->parameters.set("handling", "required");
    }
  }
  sipmsg::set_body(message, std::move(parts));
  return message;
}

Message with_cause(Message message, isup::Cause cause, const CarrierSettings& settings) {
  message.headers.add("Reason", fmt::format("Q.850;cause={}", static_cast<unsigned>(cause)));
  return with_body(std::move(message), {}, rel_with(cause), settings);
}

std::optional<isup::Cause> cause_in(const Message& message) {
  const auto reason = sipmsg::Reason::find(message.headers, "Q.850");
  return reason && reason->cause ? std::optional(static_cast<isup::Cause>(*reason->cause))
                                 : std::nullopt;
}

std::string summary_of(const Message& message) {
  std::string line = message.is_request()
                         ? message.method_text
                         : fmt::format("{} {}", code(message.status), message.phrase);
  if (const auto target = sipmsg::Uri::parse(message.request_uri);
      target && message.method() == sipmsg::Method::invite) {
    line += " " + target->user;
  }
  if (const std::string octets = content_of(message, isup_type); !octets.empty()) {
    line += fmt::format(" [{}]", name(static_cast<isup::MessageType>(octets.front())));
  }
  return line;
}

}  // namespace sipigw::lab
