#include "light_carrier.hpp"

#include <fmt/format.h>

#include "sipigw/base/text.hpp"

namespace sipigw::benchmark {

namespace {

using namespace std::string_view_literals;

constexpr Duration t1{500};
constexpr std::string_view offered_session =
    "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 6000 RTP/AVP "
    "8\r\n";
constexpr std::string_view isup_headers =
    "Content-Type: application/ISUP;version=itu-t92+\r\nContent-Disposition: "
    "signal;handling=required\r\n";

std::string with_isup(std::string_view octets) {
  return fmt::format("{}Content-Length: {}\r\n\r\n{}", isup_headers, octets.size(), octets);
}

std::string with_sdp_and_isup(std::string_view octets) {
  const std::string body = fmt::format(
      "--part\r\nContent-Type: application/sdp\r\n\r\n{}\r\n--part\r\n{}\r\n{}\r\n--part--\r\n",
      offered_session, isup_headers, octets);
  return fmt::format("Content-Type: multipart/mixed;boundary=part\r\nContent-Length: {}\r\n\r\n{}",
                     body.size(), body);
}

/// For an even count of digits.
std::string iam_to(std::string_view digits) {
  const std::size_t size = 2 + digits.size() / 2;
  std::string iam = fmt::format("{}{:c}{:c}\x03\x10", "\x01\x00\x20\x01\x0a\x03\x02"sv,
                                static_cast<char>(size + 2), static_cast<char>(size));
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    iam += static_cast<char>((digits[at] - '0') + 16 * (digits[at + 1] - '0'));
  }
  return iam.append("\x0a\x07\x83\x13\x04\x55\x05\x91\x09\x00"sv);
}

}  // namespace

LightCarrier::LightCarrier(net::EventLoop& loop, CarrierTransport::Kind kind, const Endpoint& own,
                           const Endpoint& gateway, Duration answer_delay)
    : timers_(loop.timers()),
      own_(own.to_string()),
      is_over_tcp_(kind == CarrierTransport::Kind::tcp),
      contact_(fmt::format("<sip:{}{}>", own_, is_over_tcp_ ? ";transport=tcp" : "")),
      answer_delay_(answer_delay),
      transport_(
          loop, kind, own, gateway, [this](CarrierTransport::Flow flow, std::string_view message) {
            message.starts_with("SIP/2.0") ? on_response(message) : on_request(flow, message);
          }) {}

std::string LightCarrier::request(std::uint64_t id, std::string_view method, int cseq,
                                  std::string_view branch, std::string_view rest) const {
  const Call& call = calls_.at(id);
  return fmt::format(
      "{0} sip:+49{1}@127.0.0.1;user=phone SIP/2.0\r\nVia: SIP/2.0/{8} {2};branch=z9hG4bK{3}{4}\r\n"
      "Max-Forwards: 70\r\nFrom: <sip:+49405550199@{2};user=phone>;tag={3}\r\nTo: {5}\r\n"
      "Call-ID: {3}@benchmark.sipigw.invalid\r\nCSeq: {6} {0}\r\n{7}",
      method, call.digits, own_, id, branch,
      call.to.empty() ? "<sip:+49" + call.digits + "@127.0.0.1;user=phone>" : call.to, cseq, rest,
      is_over_tcp_ ? "TCP" : "UDP");
}

void LightCarrier::call(const std::string& digits, Duration hold) {
  const std::uint64_t id = placed.started++;
  calls_[id] = {digits, hold};
  send_until_answered(
      id,
      request(
          id, "INVITE", 1, "i",
          fmt::format("Contact: {}\r\nP-Asserted-Identity: <sip:+49405550199@{};user=phone>\r\n{}",
                      contact_, own_, with_sdp_and_isup(iam_to(digits)))),
      t1);
}

void LightCarrier::send_until_answered(std::uint64_t id, const std::string& text, Duration pause) {
  if (pause > 32 * t1) {
    return end(id, "no response");
  }
  repeated_requests += pause > t1 ? 1U : 0U;
  transport_.send(text);
  calls_.at(id).timer =
      is_over_tcp_ ? timers_.start(64 * t1, [this, id] { end(id, "no response"); })
                   : timers_.start(pause, [=, this] { send_until_answered(id, text, 2 * pause); });
}

void LightCarrier::hang_up(std::uint64_t id) {
  send_until_answered(id, request(id, "BYE", 2, "b", with_isup("\x0c\x02\x00\x02\x80\x90"sv)), t1);
}

void LightCarrier::end(std::uint64_t id, std::string_view failure) {
  timers_.stop(calls_.at(id).timer);
  calls_.erase(id);
  placed.end(failure);
}

void LightCarrier::on_response(std::string_view message) {
  const std::string_view call_id = header(message, "\nCall-ID: ");
  const auto found = calls_.find(
      parse_number<std::uint64_t>(call_id.substr(0, call_id.find('@'))).value_or(UINT64_MAX));
  if (found == calls_.end()) {
    return;
  }
  const std::uint64_t id = found->first;
  Call& call = found->second;
  const std::string_view status = message.substr(8, 3);
  if (header(message, "\nCSeq: ").ends_with("BYE")) {
    return end(id, status == "200" ? "" : "BYE refused");
  }
  const bool is_news = call.to.empty();
  if (is_news) {
    timers_.stop(call.timer);
  }
  if (status.starts_with('1')) {
    call.timer =
        is_news ? timers_.start(64 * t1, [this, id] { end(id, "no answer"); }) : call.timer;
    return;
  }
  call.to = header(message, "\nTo: ");
  transport_.send(request(id, "ACK", 1, status == "200" ? "a" : "i", "Content-Length: 0\r\n\r\n"));
  if (status != "200") {
    end(id, status);
  } else if (is_news) {
    ++answered;
    call.timer = timers_.start(call.hold, [this, id] { hang_up(id); });
  }
}

void LightCarrier::on_request(CarrierTransport::Flow flow, std::string_view message) {
  if (message.starts_with("ACK")) {
    return;
  }
  const std::string call_id(header(message, "\nCall-ID: "));
  const std::string_view to = header(message, "\nTo: ");
  const std::string headers = fmt::format(
      "\r\nVia: {}\r\nFrom: {}\r\nTo: {}{}\r\nCall-ID: {}\r\nCSeq: {}\r\nContact: {}\r\n",
      header(message, "\nVia: "), header(message, "\nFrom: "), to,
      to.find(";tag=") == std::string_view::npos ? ";tag=called" : "", call_id,
      header(message, "\nCSeq: "), contact_);
  if (!message.starts_with("INVITE")) {
    transport_.respond(flow, "SIP/2.0 200 OK" + headers + with_isup("\x10\x00"sv));
    if (received_calls_.erase(call_id) != 0) {
      received.end(message.starts_with("BYE") ? "" : "cancelled");
    }
  } else if (received_calls_.insert(call_id).second) {
    ++received.started;
    on_invite(message.substr(0, message.find('@')));
    transport_.respond(flow, "SIP/2.0 180 Ringing" + headers + with_isup("\x06\x16\x14\x00"sv));
    timers_.start(answer_delay_, [this, flow, headers] {
      transport_.respond(flow, "SIP/2.0 200 OK" + headers + with_sdp_and_isup("\x09\x00"sv));
    });
  }
}

}  // namespace sipigw::benchmark
