#include "ladder.hpp"

#include <fmt/chrono.h>

#include "layout.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/bicc/describe.hpp"
#include "sipigw/h248/binary_codec.hpp"
#include "sipigw/h248/text_codec.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/describe.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/m3ua/codec.hpp"
#include "sipigw/sipmsg/message.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;

constexpr std::size_t lane_width = 16;

std::string sip_summary(std::string_view octets) {
  const auto message = sipmsg::parse(octets);
  if (!message) {
    return "malformed " + message.error().message;
  }
  const auto cseq = message->cseq();
  std::string text = message->is_request()
                         ? message->method_text
                         : fmt::format("{} {} ({})", static_cast<unsigned>(message->status),
                                       message->phrase, cseq ? cseq->method_text : "?");
  const std::string_view type = message->headers.get("Content-Type").value_or("");
  const std::string types = to_lower(type) + to_lower(message->body);
  text += types.find("application/sdp") != std::string::npos ? " +SDP" : "";
  text += types.find("application/isup") != std::string::npos ? " +ISUP" : "";
  for (const char* const name : {"Reason", "Warning"}) {
    if (const auto value = message->headers.get(name)) {
      text += fmt::format(" {}: {}", name, *value);
    }
  }
  return text;
}

std::string isup_summary(ByteView octets, const std::string& variant_name) {
  const auto data = m3ua::decode(octets);
  const isup::Variant* variant = &isup::itu();
  for (const isup::Variant* const each : {&isup::ansi(), &isup::bicc()}) {
    variant = each->name == variant_name ? each : variant;
  }
  if (!data || !data->protocol_data) {
    return "malformed M3UA";
  }
  auto decoded = isup::decode_with_cic(*variant, data->protocol_data->payload);
  if (!decoded) {
    return "malformed " + decoded.error().message;
  }
  return fmt::format("{} on CIC {}",
                     bicc::summary(decoded->message.remove<isup::CallingPartyNumber>()),
                     decoded->cic.value);
}

std::string h248_summary(ByteView octets) {
  const auto message = h248::decode_any(octets);
  return message ? summarize(*message) : "malformed " + message.error().message;
}

/// "-- INVITE ---->" between two uprights.
std::string arrow(std::string_view summary, bool points_right) {
  const std::string name = printable(summary.substr(0, summary.find_first_of(" ,;")));
  const std::string shaft =
      fmt::format("{:-^{}.{}}", " " + name + " ", lane_width - 1, lane_width - 3);
  return points_right ? shaft + ">" : "<" + shaft;
}

std::string clock_time(const Json& event) {
  const std::int64_t milliseconds = event["time_microseconds"].number() / 1000;
  return fmt::format("{:%H:%M:%S}.{:03}", fmt::gmtime(milliseconds / 1000), milliseconds % 1000);
}

}  // namespace

trace::Packet packet_of(const Json& event) {
  const auto endpoint = [&](const char* key) {
    const auto parsed = Endpoint::parse(event[key].text());
    return parsed ? *parsed : Endpoint{};
  };
  const std::string& protocol = event["protocol"].text();
  const std::string& transport = event["transport"].text();
  const auto octets = from_hex(event["hex"].text());
  const auto not_sip = protocol == "h248" ? trace::Protocol::h248 : trace::Protocol::m3ua;
  const auto not_udp = transport == "tcp" ? trace::Carrier::tcp : trace::Carrier::sctp;
  return {.time = WallTime(std::chrono::microseconds(event["time_microseconds"].number())),
          .protocol = protocol == "sip" ? trace::Protocol::sip : not_sip,
          .is_sent = event["sent"].is_true(),
          .carrier = transport == "udp" ? trace::Carrier::udp : not_udp,
          .local = endpoint("local"),
          .remote = endpoint("remote"),
          .octets = std::string(octets ? as_text(*octets) : "")};
}

std::string summary_of(const Json& event) {
  const trace::Packet packet = packet_of(event);
  if (packet.protocol == trace::Protocol::sip) {
    return sip_summary(packet.octets);
  }
  return packet.protocol == trace::Protocol::h248
             ? h248_summary(as_octets(packet.octets))
             : isup_summary(as_octets(packet.octets), event["variant"].text());
}

std::string ladder_heading() {
  return fmt::format("{:<12}  {:>8}  {:<{}}{:<{}}{}\n", "UTC", "CALL", "SIP", lane_width - 2,
                     "sipigw", lane_width + 4, "ISUP, H.248");
}

std::string ladder_line(const Json& event) {
  if (const Json& call = event["ended"]; !call.is_null()) {
    return fmt::format("{:<12}  {:>8}  ended {}: {} -> {}, to {}\n", "", cell(event["call"]),
                       call["answered"].is_true() ? "after answer" : "unanswered",
                       cell(call["from"]), cell(call["to"]), cell(call["called"]));
  }
  const std::string& protocol = event["protocol"].text();
  const std::string& summary = event["summary"].text();
  const bool is_sip = protocol == "sip";
  const std::string drawn = arrow(summary, event["sent"].is_true() != is_sip);
  const std::string blank(lane_width, ' ');
  const std::string source = protocol == "h248" ? "H.248" : "ISUP";
  return fmt::format("{}  {:>8}  |{}|{}|  {}: {}\n", clock_time(event), cell(event["call"]),
                     is_sip ? drawn : blank, is_sip ? blank : drawn,
                     is_sip ? cell(event["remote"]) : source, printable(summary));
}

}  // namespace sipigw::ctl
