#include "sipigw/bicc/ipbcp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "sipigw/base/text.hpp"
#include "sipigw/sdp/session.hpp"

namespace sipigw::bicc {
namespace {

// The two octets of Q.1990's header, each of which has one bit that reports an error.
constexpr std::uint8_t tunnel_version_1 = 0x20;
constexpr std::uint8_t ipbcp_in_text = 0x20;
constexpr std::uint8_t error_bit = 0x40;

constexpr std::array<std::string_view, 4> type_names{"Request", "Accepted", "Confused", "Rejected"};

std::optional<TunnelFault> fault_in_header(ByteView pdu) {
  if (pdu.size() < 2) {
    return TunnelFault{"the tunnelled data have no header"};
  }
  if (((pdu[0] | pdu[1]) & error_bit) != 0) {
    return TunnelFault{"the tunnel's other end supports neither our version nor IPBCP"};
  }
  if ((pdu[0] & 0x1FU) != 0) {
    return TunnelFault{"the tunnel has another version than 1",
                       {tunnel_version_1 | error_bit, ipbcp_in_text}};
  }
  if ((pdu[1] & 0x3FU) != ipbcp_in_text) {
    return TunnelFault{"the tunnelled protocol is not IPBCP",
                       {tunnel_version_1, static_cast<std::uint8_t>((pdu[1] & 0x3FU) | error_bit)}};
  }
  return std::nullopt;
}

/// The version and the type.
std::vector<std::string_view> ipbcp_attribute_of(const sdp::Session& session) {
  const sdp::Attribute* const attribute = sdp::find_attribute(session.attributes, "ipbcp");
  return attribute != nullptr ? words_of(attribute->value) : std::vector<std::string_view>{};
}

}  // namespace

std::string_view name(Ipbcp::Type type) {
  return type_names.at(static_cast<std::size_t>(type));
}

Bytes encode(const Ipbcp& message) {
  sdp::Session session = sdp::make_session(message.endpoint.address, 0, 0);
  session.attributes.push_back({"ipbcp", fmt::format("1 {}", name(message.type))});
  session.media.push_back(sdp::audio_media(
      message.endpoint.port,
      message.codecs.empty() ? std::vector{*sdp::static_codec(0)} : message.codecs, message.ptime));
  Bytes pdu{tunnel_version_1, ipbcp_in_text};
  ByteWriter(pdu).append(as_octets(sdp::write(session)));
  return pdu;
}

Result<Ipbcp, TunnelFault> decode_ipbcp(ByteView pdu) {
  if (auto fault = fault_in_header(pdu)) {
    return std::move(*fault);
  }
  const auto session = sdp::parse(as_text(pdu.subspan(2)));
  if (!session) {
    return TunnelFault{"IPBCP is unreadable: " + session.error().message};
  }
  const auto words = ipbcp_attribute_of(*session);
  const auto* const type = std::ranges::find_if(type_names, [&](std::string_view each) {
    return words.size() == 2 && equals_ignoring_case(each, words[1]);
  });
  if (type == type_names.end()) {
    return TunnelFault{"IPBCP has no message type that we know"};
  }
  Ipbcp message{static_cast<Ipbcp::Type>(type - type_names.begin())};
  const auto refuse = [&](Ipbcp::Type answer, std::string why) {
    return TunnelFault{std::move(why),
                       message.type == Ipbcp::Type::request ? encode(Ipbcp{answer}) : Bytes()};
  };
  if (message.is_refusal()) {
    return message;
  }
  if (words[0] != "1") {
    return refuse(Ipbcp::Type::confused, "IPBCP has another version than 1");
  }
  const sdp::Media line = session->media.empty() ? sdp::Media{} : session->media.front();
  const auto address = sdp::address_of(*session, line);
  message.codecs = sdp::codecs_of(line);
  std::erase_if(message.codecs, [](const sdp::Codec& codec) { return codec.encoding.empty(); });
  if (!equals_ignoring_case(line.protocol, "RTP/AVP") || !address || address->is_unspecified() ||
      line.port.value_or(0) == 0 || std::ranges::none_of(message.codecs, sdp::carries_speech)) {
    return refuse(Ipbcp::Type::rejected, "IPBCP lacks the address, port or codec of an RTP stream");
  }
  std::iter_swap(message.codecs.begin(), std::ranges::find_if(message.codecs, sdp::carries_speech));
  message.endpoint = {*address, *line.port};
  message.ptime = sdp::ptime_of(line);
  return message;
}

sdp::Codec nb_framing() {
  return {.payload_type = 100, .encoding = "VND.3GPP.IUFP", .clock_rate = 16000};
}

}  // namespace sipigw::bicc
