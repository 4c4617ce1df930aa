#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/base/log.hpp"
#include "sipigw/call/settings.hpp"
#include "sipigw/config/defaults.hpp"
#include "sipigw/m3ua/network.hpp"
#include "sipigw/media/gateway.hpp"
#include "sipigw/net/m3ua_transport.hpp"
#include "sipigw/sip/settings.hpp"

namespace sipigw::config {

struct Node {
  std::string name = "sipigw";
  std::string control_socket{default_control_socket};
  std::string state_dir = "/var/lib/sipigw";
  LogLevel log_level = LogLevel::info;
};

struct Link {
  std::string name;
  net::M3uaConnectSettings connection;
  std::optional<m3ua::AspIdentifier> asp_identifier;
};

struct Ss7Network {
  m3ua::NetworkSettings settings;
  const isup::Variant* variant = &isup::itu();
  std::vector<Link> links;
};

struct MediaGateway {
  /// Both over UDP.
  Endpoint local;
  Endpoint remote;
  media::GatewaySettings settings;
};

/// A configuration that has passed every check.
struct Config {
  Node node;
  sip::Settings sip;
  std::vector<Ss7Network> networks;
  std::vector<MediaGateway> gateways;
  call::Settings calls;

  /// The value of each key in one spelling, by its path: "interconnects.pstn.timers.t7" is "20s".
  std::map<std::string, std::string> values;
};

/// The paths of the keys that came, went or changed their value.
std::vector<std::string> changed_keys(const Config& before, const Config& after);

}  // namespace sipigw::config
