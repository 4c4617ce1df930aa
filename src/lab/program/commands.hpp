#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sipigw/base/result.hpp"
#include "sipigw/lab/calls.hpp"

// The commands of sipigw-lab, with their options as typed. Each yields the exit status.

namespace sipigw::lab {

struct CallerOptions {
  CallSettings calls;
  Load load;
  bool wait_for_start = false;
  bool stay = false;
  std::string trace;
};

struct ExchangeOptions {
  std::string transport = "tcp";
  std::string listen = "127.0.0.1:2905";
  std::uint16_t udp_port = 9899;
  std::string variant = "itu";
  std::string point_code = "202";
  std::string remote_point_code = "101";
  std::string network_indicator = "national";
  std::uint32_t routing_context = 1;
  std::string traffic_mode = "loadshare";
  std::string cics = "1-15,17-31";
  std::string bearer_setup = "fast-forward";
  bool notification = false;
  std::string framing = "rtp";
  std::vector<std::string> codecs;
  std::string audio;
  CallerOptions caller{.calls = {.calling = "305550100"}, .load = {.called = "405550199"}};
};

struct CarrierOptions {
  std::string listen = "udp:127.0.0.1:5070";
  std::string gateway = "udp:127.0.0.1:5060";
  std::string protocol = "sip-i";
  std::string variant = "itu";
  CallerOptions caller{.calls = {.calling = "+49405550199"}, .load = {.called = "+49305550100"}};
};

struct MediaGatewayOptions {
  std::string listen = "127.0.0.1:2945";
  std::string controller = "127.0.0.1:2944";
  unsigned version = 3;
  bool compact = false;
  std::vector<std::string> failing_circuits;
  std::vector<std::string> silent_circuits;
  std::string transport = "udp";
  bool binary = false;
  std::string profile;
  std::vector<std::string> encodings;
  std::string audio;
  std::uint16_t first_rtp_port = 10000;
  unsigned lost_percent = 0;
  unsigned duplicated_percent = 0;
  std::string trace;
};

Result<int> run_exchange(const ExchangeOptions& options);
Result<int> run_carrier(const CarrierOptions& options);
Result<int> run_media_gateway(const MediaGatewayOptions& options);
/// Without files it draws standard input as that comes.
Result<int> run_ladder(const std::vector<std::string>& files);

}  // namespace sipigw::lab
