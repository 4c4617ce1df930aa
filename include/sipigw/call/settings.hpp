#pragma once

#include <string>
#include <vector>

#include "sipigw/base/clock.hpp"
#include "sipigw/call/termination_template.hpp"
#include "sipigw/m3ua/mtp.hpp"
#include "sipigw/mapping/policy.hpp"
#include "sipigw/sipmsg/transport_address.hpp"
#include "sipigw/trunk/settings.hpp"

// The interconnects and routes. Whoever fills these in checks them: every name is defined, no CIC,
// termination or peer occurs twice, and each route joins a SIP interconnect and a trunk.

namespace sipigw::call {

struct SipInterconnect {
  std::string name;
  mapping::Policy policy;
  /// Where its requests come from, and where ours go, in the order in which they are tried.
  std::vector<sipmsg::TransportAddress> peers;
  /// From INVITE to an early ACM (Q.1912.5 Table 7-41: 4 to 20 s).
  Duration t_oiw2{4000};
  /// From ACM to our own release of a call that rings on, should the exchange's T9 never end it.
  Duration no_answer{300'000};
};

struct Circuits {
  std::vector<trunk::CicRange> cics;
  std::string gateway;
  TerminationTemplate termination;
};

struct TrunkInterconnect {
  std::string name;
  std::string network;
  m3ua::PointCode remote_point_code;
  mapping::Law law = mapping::Law::a;
  trunk::Options options;
  std::vector<Circuits> circuits;
};

struct Route {
  std::string from;
  /// Of the called number in +E.164 form; empty for every number.
  std::string prefix;
  std::vector<std::string> to;
};

struct Settings {
  /// Without "+".
  std::string country_code;
  std::vector<SipInterconnect> sip;
  std::vector<TrunkInterconnect> trunks;
  std::vector<Route> routes;
};

}  // namespace sipigw::call
