#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/clock.hpp"
#include "sipigw/base/endpoint.hpp"
#include "sipigw/base/result.hpp"
#include "sipigw/sdp/stream.hpp"

// IPBCP (Q.1970), inside the header of the tunnelling protocol (Q.1990).

namespace sipigw::bicc {

struct Ipbcp {
  enum class Type : std::uint8_t { request, accepted, confused, rejected };

  Type type = Type::request;
  /// Where its sender receives. A refusal need have neither this nor codecs.
  Endpoint endpoint;
  std::vector<sdp::Codec> codecs;
  std::optional<Duration> ptime;

  bool is_refusal() const { return type == Type::confused || type == Type::rejected; }
  bool operator==(const Ipbcp&) const = default;
};

/// "Request", as IPBCP spells it.
std::string_view name(Ipbcp::Type type);

struct TunnelFault {
  std::string message;
  /// The PDU that tells its sender so; empty if it has none coming.
  Bytes answer;
};

Bytes encode(const Ipbcp& message);
Result<Ipbcp, TunnelFault> decode_ipbcp(ByteView pdu);

/// The payload format that stands for every codec inside Nb framing (TS 29.414 6.3).
sdp::Codec nb_framing();

}  // namespace sipigw::bicc
