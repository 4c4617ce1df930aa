#pragma once

#include <unordered_map>
#include <unordered_set>

#include "carrier_transport.hpp"
#include "sipigw/lab/calls.hpp"

namespace sipigw::benchmark {

/// A SIP-I carrier that fills in templates, for a fraction of what a SIP stack costs. Over UDP it
/// repeats its requests until they have a response.
class LightCarrier {
 public:
  LightCarrier(net::EventLoop& loop, CarrierTransport::Kind kind, const Endpoint& own,
               const Endpoint& gateway, Duration answer_delay);

  /// `digits` are those of a national number.
  void call(const std::string& digits, Duration hold);

  /// Hears of each new call, with the user part of its Request-URI.
  std::function<void(std::string_view number)> on_invite;
  lab::Tally placed;
  lab::Tally received;
  std::uint64_t answered = 0;
  std::uint64_t repeated_requests = 0;

 private:
  struct Call {
    std::string digits;
    Duration hold;
    /// Once it is answered.
    std::string to;
    TimerId timer;
  };

  void on_response(std::string_view message);
  void on_request(CarrierTransport::Flow flow, std::string_view message);
  std::string request(std::uint64_t id, std::string_view method, int cseq, std::string_view branch,
                      std::string_view rest) const;
  void send_until_answered(std::uint64_t id, const std::string& text, Duration pause);
  void hang_up(std::uint64_t id);
  void end(std::uint64_t id, std::string_view failure);

  TimerWheel& timers_;
  std::string own_;
  bool is_over_tcp_;
  std::string contact_;
  Duration answer_delay_;
  CarrierTransport transport_;
  std::unordered_map<std::uint64_t, Call> calls_;
  std::unordered_set<std::string> received_calls_;
};

}  // namespace sipigw::benchmark
