#include "call/scripted_sip.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <stdexcept>

#include "sipigw/isup/codec.hpp"
#include "sipigw/sipmsg/body.hpp"

namespace sipigw::test {
namespace {

using sipmsg::Message;
using sipmsg::Method;

const sipmsg::TransportAddress our_address = *sipmsg::TransportAddress::parse("udp:127.0.0.1:5060");

unsigned invites_made = 0;

std::optional<std::string> part_of(const Message& message, std::string_view type) {
  for (sipmsg::BodyPart& part : *sipmsg::body_parts(message)) {
    if (part.type.is(type)) {
      return std::move(part.content);
    }
  }
  return std::nullopt;
}

std::string title_of(const Message& message) {
  return message.is_request() ? message.method_text : std::to_string(code(message.status));
}

std::string choices_in(const sipmsg::NextHops& hops) {
  const auto text = [](const auto& hop) { return hop ? hop->to_string() : "none"; };
  return fmt::format("numeric {}, named {}, connection {}, address {}, alternative {}",
                     text(hops.numeric), text(hops.named), text(hops.connection),
                     hops.address.to_string(), text(hops.alternative));
}

}  // namespace

std::string sdp_with(std::string_view line) {
  return "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio " +
         std::string(line) + "\r\n";
}

std::string sdp_with_local_status(const std::string& status) {
  return sdp_with("4000 RTP/AVP 8\r\na=curr:qos local " + status +
                  "\r\na=curr:qos remote none\r\na=des:qos mandatory local sendrecv"
                  "\r\na=des:qos optional remote sendrecv");
}

std::string t38_description(std::string_view port) {
  std::string text =
      sdp_with(std::string(port) + " udptl t38\r\na=T38FaxVersion:0\r\na=T38MaxBitRate:9600");
  return text.replace(text.find("audio"), 5, "image");
}

Sip& Sip::with(std::string_view header, std::string_view value) {
  message.headers.set(header, value);
  return *this;
}

Sip& Sip::without(std::string_view header) {
  message.headers.remove(header);
  return *this;
}

Sip& Sip::with_part(std::string_view content_type, std::string content) {
  auto parts = *sipmsg::body_parts(message);
  parts.push_back(
      {.type = *sipmsg::TokenValue::parse(content_type), .content = std::move(content)});
  sipmsg::set_body(message, std::move(parts));
  return *this;
}

Sip& Sip::with(const isup::Message& isup) {
  return with_part("application/ISUP;version=itu-t92+",
                   std::string(as_text(*isup::encode(isup::itu(), isup))));
}

std::string Sip::header(std::string_view name) const {
  return std::string(message.headers.get(name).value_or(""));
}

int Sip::q850_cause() const {
  const auto reason = sipmsg::Reason::find(message.headers, "Q.850");
  return reason ? reason->cause.value_or(0) : 0;
}

std::string Sip::sdp() const {
  return part_of(message, "application/sdp").value_or("");
}

std::optional<isup::Message> Sip::isup(const isup::Variant& variant) const {
  const auto octets = part_of(message, "application/ISUP");
  return octets ? std::optional(*isup::decode(variant, as_octets(*octets))) : std::nullopt;
}

Sip bare_invite(std::string_view number) {
  const std::string uri = "sip:" + std::string(number) + "@127.0.0.1;user=phone";
  return Sip{Message::request(Method::invite, uri)}
      .with("From", "<sip:+49895550199@127.0.0.1;user=phone>;tag=caller")
      .with("To", "<" + uri + ">")
      .with("P-Asserted-Identity", "<tel:+49895550199>")
      .with("Call-ID", "call-" + std::to_string(++invites_made))
      .with("CSeq", "1 INVITE")
      .with("Max-Forwards", "70")
      .with("Contact", "<sip:127.0.0.1:5070>");
}

Sip invite(std::string_view number) {
  return bare_invite(number).with_sdp();
}

ScriptedSip::ScriptedSip() {
  invites_made = 0;
}

sipmsg::ServerTransactionId ScriptedSip::send(const Sip& request) {
  const sipmsg::ServerTransactionId id(++last_id_);
  served_[id] = request.message;
  if (request.message.method() == Method::invite) {
    last_invite_ = id;
  }
  user->on_request(id, request.message, source, our_address);
  after_sending();
  return id;
}

void ScriptedSip::send_cancel(std::string_view reason) {
  Sip cancel{Message::request(Method::cancel, "sip:127.0.0.1")};
  if (!reason.empty()) {
    cancel.with("Reason", reason);
  }
  user->on_cancel(last_invite_, cancel.message);
  after_sending();
}

sipmsg::ServerTransactionId ScriptedSip::end_unacknowledged() {
  const sipmsg::ServerTransactionId id = unacknowledged_.at(unacknowledged_.size() - 1);
  unacknowledged_.pop_back();
  EXPECT_EQ(served_.erase(id), 1U);
  return id;
}

void ScriptedSip::send_ack(const Sip& ack) {
  user->on_ack(end_unacknowledged(), ack.message);
  after_sending();
}

void ScriptedSip::let_ack_time_out() {
  user->on_ack_timeout(end_unacknowledged());
  after_sending();
}

Sip ScriptedSip::in_dialog(Method method) {
  Sip request{Message::request(method, "sip:127.0.0.1:5060")};
  request.message.headers = dialog_;
  return request.with("CSeq", std::to_string(++cseq_) + " " + request.message.method_text);
}

Sip ScriptedSip::response(const Request& request, int status, std::string_view to_tag) {
  Sip response{Message::response(sipmsg::Status{static_cast<std::uint16_t>(status)})};
  for (const std::string_view name : {"From", "To", "Call-ID", "CSeq"}) {
    response.with(name, request.header(name));
  }
  if (request.message.to_tag().empty() && status != 100) {
    response.with("To", request.header("To") + ";tag=" + std::string(to_tag));
  }
  return response.with("Contact", "<sip:" + std::string(to_tag) + "@127.0.0.1:5070>");
}

void ScriptedSip::send(const Request& request, const Sip& response, sipmsg::ResponseOrigin origin) {
  if (is_final(response.message.status)) {
    awaited_.erase(request.id);
  }
  if (request.message.method() == Method::invite && response.message.to_tag() == "callee") {
    dialog_ = {{"From", response.header("To")},
               {"To", response.header("From")},
               {"Call-ID", response.header("Call-ID")}};
  }
  user->on_response(request.id, request.owner, response.message, origin);
  after_sending();
}

ScriptedSip::Request ScriptedSip::next(const std::string& expected) {
  const std::string got = received_.empty() ? "nothing" : title_of(received_.front().message);
  if (got != expected) {
    throw std::runtime_error("the SIP peer expected " + expected + " and got " + got + " " +
                             (received_.empty() ? "" : received_.front().header("Warning")));
  }
  Request message = std::move(received_.front());
  received_.pop_front();
  return message;
}

Sip ScriptedSip::expect(int status) {
  return {next(std::to_string(status)).message};
}

ScriptedSip::Request ScriptedSip::expect(Method method) {
  return next(std::string(to_string(method)));
}

void ScriptedSip::expect_nothing() {
  for (const Request& left : std::exchange(received_, {})) {
    ADD_FAILURE() << "the SIP peer got " << title_of(left.message);
  }
}

void ScriptedSip::end_transactions() {
  while (owes_ack()) {
    send_ack();
  }
  for (const auto& [id, request] : std::map(awaited_)) {
    answer(request, request.message.method() == Method::invite ? 487 : 200);
  }
  received_.clear();
}

void ScriptedSip::forget_transactions() {
  served_.clear();
  awaited_.clear();
  unacknowledged_.clear();
}

void ScriptedSip::respond(sipmsg::ServerTransactionId id, Message response) {
  tap(fmt::format("SIP response in transaction {}", id.value), to_string(response));
  const Sip request{served_.at(id)};
  const bool is_invite = request.message.method() == Method::invite;
  if (is_invite && request.message.to_tag().empty() && code(response.status) < 300) {
    dialog_ = {{"From", request.header("From")},
               {"To", request.header("To") + ";tag=" + std::string(response.to_tag())},
               {"Call-ID", request.header("Call-ID")}};
  }
  if (is_invite && is_success(response.status)) {
    unacknowledged_.push_back(id);
  } else if (is_final(response.status)) {
    served_.erase(id);
  }
  received_.push_back({{std::move(response)}});
  received_.back().answers = id;
}

sipmsg::ClientTransactionId ScriptedSip::send_request(Message request,
                                                      const sipmsg::TransportAddress& next_hop,
                                                      sipmsg::Owner owner) {
  const sipmsg::ClientTransactionId id(++last_id_);
  const std::string text = to_string(request);
  tap(fmt::format("SIP transaction {} to {}", id.value, next_hop.to_string()), text);
  received_.push_back({{*sipmsg::parse(text)}, id, owner, next_hop});
  awaited_[id] = received_.back();
  return id;
}

void ScriptedSip::send_ack(Message ack, const sipmsg::TransportAddress& next_hop) {
  tap("SIP to " + next_hop.to_string(), to_string(ack));
  received_.push_back({{std::move(ack)}, {}, 0, next_hop});
}

sipmsg::ClientTransactionId ScriptedSip::route_request(Message request,
                                                       const sipmsg::NextHops& hops,
                                                       sipmsg::Owner owner) {
  tap("next hops of the SIP request below", choices_in(hops));
  const auto id = send_request(std::move(request), hops.numeric.value_or(hops.address), owner);
  received_.back().hops = hops;
  return id;
}

void ScriptedSip::route_ack(Message ack, const sipmsg::NextHops& hops) {
  tap("next hops of the SIP request below", choices_in(hops));
  send_ack(std::move(ack), hops.numeric.value_or(hops.address));
  received_.back().hops = hops;
}

void ScriptedSip::cancel(sipmsg::ClientTransactionId id, sipmsg::Headers headers) {
  EXPECT_TRUE(awaited_.contains(id));
  Message cancel = Message::request(Method::cancel, "");
  cancel.headers = std::move(headers);
  tap(fmt::format("SIP CANCEL of transaction {}", id.value), to_string(cancel));
  received_.push_back({{std::move(cancel)}});
}

bool ScriptedSip::repeat_answer(const Message& response,
                                const sipmsg::TransportAddress& destination) {
  tap("SIP answer repeated to " + destination.to_string(), to_string(response));
  return false;
}

std::optional<sipmsg::TransportAddress> ScriptedSip::local_address(
    const sipmsg::TransportAddress& next_hop) const {
  const sipmsg::TransportAddress listener{next_hop.transport, our_address.endpoint};
  return listens_on.contains(listener.transport) ? std::optional(listener) : std::nullopt;
}

}  // namespace sipigw::test
