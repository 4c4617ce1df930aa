// All neighbours of the gateway on one thread, so that they leave it most of two cores and can time
// a call from one side to the other.
//
// usage: sipigw-load [--override] [--tcp] CARRIER_PORT GATEWAY_PORT TRUNK_PORT...
// SIP goes over UDP, or with --tcp over TCP; a carrier port of 0 leaves it to another program.
// Each trunk has an exchange on its port, and a media gateway on the next, whose controller is on
// the one after that.
// Commands: "sip|isup RATE COUNT HOLD_MS", "stop", and "totals", which also begins the delays anew.
// The exchanges hold their calls for a second.

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <list>
#include <sstream>

#include "light_carrier.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/lab/exchange.hpp"
#include "sipigw/lab/media_gateway.hpp"
#include "sipigw/m3ua/signalling_gateway.hpp"
#include "sipigw/net/m3ua_transport.hpp"
#include "sipigw/ops/json.hpp"

namespace sipigw::benchmark {
namespace {

using ops::Json;

constexpr Duration answer_delay{50};
constexpr m3ua::PointCode gateway_code{101};

Endpoint at_port(unsigned port) {
  return {*IpAddress::parse("127.0.0.1"), static_cast<std::uint16_t>(port)};
}

/// A number is "3", three digits for its trunk, seven for its call, and "0".
class Stopwatch {
 public:
  std::string start(std::size_t trunk) {
    const std::size_t call = next_++ % starts_.size();
    starts_[call] = SystemClock().now();
    return fmt::format("3{:03}{:07}0", trunk, call);
  }

  void stop(std::string_view number) {
    number = number.substr(0, number.rfind('0'));
    const auto call = parse_number<std::size_t>(
        number.substr(number.size() - std::min<std::size_t>(7, number.size())));
    if (next_ != 0 && call) {
      delays_.push_back((SystemClock().now() - starts_[*call % starts_.size()]) /
                        std::chrono::microseconds(1));
    }
  }

  Json take_percentiles() {
    std::ranges::sort(delays_);
    const auto at = [&](std::size_t percent) {
      return delays_.empty() ? 0 : delays_[(delays_.size() - 1) * percent / 100];
    };
    Json percentiles = Json::object({{"p50", at(50)}, {"p99", at(99)}, {"p100", at(100)}});
    delays_.clear();
    return percentiles;
  }

 private:
  std::vector<TimePoint> starts_{std::size_t{1} << 18U};
  std::size_t next_ = 0;
  std::vector<std::int64_t> delays_;
};

/// It stands between its exchange and the link, to see each IAM arrive.
class Trunk final : m3ua::MtpService, m3ua::MtpUser, h248::Sender {
 public:
  Trunk(net::EventLoop& loop, unsigned port, m3ua::TrafficMode mode, Stopwatch& stopwatch, Log& log)
      : stopwatch_(stopwatch),
        controller_(at_port(port + 2)),
        link_({.name = "lab",
               .point_code = m3ua::PointCode(202),
               .network_indicator = m3ua::NetworkIndicator::national,
               .routing_context = m3ua::RoutingContext(1),
               .traffic_mode = mode},
              loop.timers(), log),
        listener_(
            *net::listen_m3ua(loop, {net::M3uaTransport::tcp, at_port(port)},
                              [this](auto association) { link_.accept(std::move(association)); })),
        socket_(*net::UdpSocket::open(loop, at_port(port + 1),
                                      [this](const Endpoint& /*from*/, ByteView message) {
                                        media_gateway.receive(message);
                                      })),
        exchange({.remote_point_code = gateway_code,
                  .cics = *lab::parse_cics("1-4095", isup::itu()),
                  .calls = {.calling = "305550100", .answer_delay = answer_delay}},
                 *this, loop.timers(), log, nullptr),
        media_gateway({}, *this, loop.timers(), log) {
    media_gateway.start();
  }

 private:
  void send(ByteView message) override { std::ignore = socket_->send(controller_, message); }

  bool attach(m3ua::ServiceIndicator service, m3ua::PointCode remote,
              m3ua::MtpUser& user) override {
    user_ = &user;
    return link_.attach(service, remote, *this);
  }
  void detach(m3ua::ServiceIndicator service, m3ua::PointCode remote) override {
    link_.detach(service, remote);
  }
  m3ua::PointCode local_point_code() const override { return link_.local_point_code(); }
  bool is_reachable(m3ua::PointCode remote) const override { return link_.is_reachable(remote); }
  bool transfer(m3ua::ServiceIndicator service, m3ua::PointCode remote, std::uint8_t sls,
                ByteView payload) override {
    return link_.transfer(service, remote, sls, payload);
  }

  void on_transfer(std::uint8_t sls, ByteView payload) override {
    if (payload.size() > 2 && isup::MessageType{payload[2]} == isup::MessageType::iam) {
      stopwatch_.stop(isup::decode_with_cic(isup::itu(), payload)
                          ->message.get<isup::CalledPartyNumber>()
                          ->digits);
    }
    user_->on_transfer(sls, payload);
  }
  void on_pause() override { user_->on_pause(); }
  void on_resume() override { user_->on_resume(); }
  void on_status(m3ua::MtpStatus status) override { user_->on_status(status); }

  Stopwatch& stopwatch_;
  Endpoint controller_;
  m3ua::MtpUser* user_ = nullptr;
  m3ua::SignallingGateway link_;
  std::unique_ptr<net::M3uaListener> listener_;
  std::unique_ptr<net::UdpSocket> socket_;

 public:
  lab::Exchange exchange;
  lab::MediaGateway media_gateway;
};

Json report_of(const std::vector<const lab::Tally*>& tallies) {
  lab::Tally sum;
  for (const lab::Tally* const tally : tallies) {
    sum.started += tally->started;
    sum.completed += tally->completed;
    sum.failed += tally->failed;
    for (const auto& [reason, count] : tally->failures) {
      sum.failures[reason] += count;
    }
  }
  return Json::object({{"started", sum.started},
                       {"completed", sum.completed},
                       {"failed", sum.failed},
                       {"text", to_string(sum)}});
}

class Neighbours final : Log {
 public:
  Neighbours(const std::vector<unsigned>& ports, m3ua::TrafficMode mode,
             CarrierTransport::Kind sip) {
    set_threshold(LogLevel::warning);
    if (ports.at(0) != 0) {
      carrier_.emplace(loop_, sip, at_port(ports[0]), at_port(ports.at(1)), answer_delay)
          .on_invite = [this](std::string_view number) { stopwatch_.stop(number); };
    }
    for (const unsigned port : std::span(ports).subspan(2)) {
      trunks_.push_back(
          std::make_unique<Trunk>(loop_, port, mode, stopwatch_, static_cast<Log&>(*this)));
    }
    keyboard_.on_readable([this] { read_commands(); });
    loop_.on_signal(net::Signal::terminate, [this] { loop_.stop(); });
  }

  void run() {
    write({}, "listening");
    loop_.run();
  }

 private:
  struct Load {
    bool is_from_sip = true;
    double rate = 0;
    std::uint64_t count = 0;
    Duration hold;
    TimePoint began;
    std::uint64_t placed = 0;
  };

  void write(LogLevel /*level*/, std::string_view line) override {
    fmt::print("{}\n", line);
    std::fflush(stdout);
  }

  void read_commands() {
    std::array<char, 4096> buffer{};
    const auto size = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (size <= 0) {
      return loop_.stop();
    }
    std::istringstream words(std::string(buffer.data(), static_cast<std::size_t>(size)));
    for (std::string word; words >> word;) {
      Load load{.is_from_sip = word == "sip", .began = loop_.clock().now()};
      if (Duration::rep hold = 0; word == "totals") {
        write({}, totals().dump());
      } else if (word == "stop") {
        loads_.clear();
      } else if (words >> load.rate >> load.count >> hold) {
        load.hold = Duration(hold);
        loads_.push_back(load);
        place_due_calls();
      }
    }
  }

  void place_due_calls() {
    for (Load& load : loads_) {
      const double due =
          load.rate * std::chrono::duration<double>(loop_.clock().now() - load.began).count();
      for (; load.placed < load.count && static_cast<double>(load.placed) <= due; ++load.placed) {
        const std::size_t trunk = next_trunk_++ % trunks_.size();
        load.is_from_sip ? carrier_->call(stopwatch_.start(trunk), load.hold)
                         : trunks_[trunk]->exchange.call(stopwatch_.start(trunk));
      }
    }
    std::erase_if(loads_, [](const Load& load) { return load.placed == load.count; });
    if (!loads_.empty()) {
      pace_.start(Duration(0), [this] { place_due_calls(); });
    }
  }

  Json totals() {
    std::vector<const lab::Tally*> placed;
    std::vector<const lab::Tally*> received;
    std::size_t contexts = 0;
    for (const auto& trunk : trunks_) {
      placed.push_back(&trunk->exchange.placed());
      received.push_back(&trunk->exchange.received());
      contexts += trunk->media_gateway.context_count();
    }
    if (carrier_) {
      placed.push_back(&carrier_->placed);
      received.push_back(&carrier_->received);
    }
    return Json::object({{"report", ++reports_},
                         {"placed", report_of(placed)},
                         {"received", report_of(received)},
                         {"failed_from_sip", carrier_ ? carrier_->placed.failed : 0},
                         {"answered", carrier_ ? carrier_->answered : 0},
                         {"repeated", carrier_ ? carrier_->repeated_requests : 0},
                         {"contexts", contexts},
                         {"delay_us", stopwatch_.take_percentiles()}});
  }

  net::EventLoop loop_;
  net::Watch keyboard_{loop_, STDIN_FILENO};
  Timer pace_{loop_.timers()};
  Stopwatch stopwatch_;
  std::optional<LightCarrier> carrier_;
  std::vector<std::unique_ptr<Trunk>> trunks_;
  std::vector<Load> loads_;
  std::size_t next_trunk_ = 0;
  std::uint64_t reports_ = 0;
};

}  // namespace
}  // namespace sipigw::benchmark

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only scripts call it
  std::vector<unsigned> ports;
  auto mode = sipigw::m3ua::TrafficMode::loadshare;
  auto sip = sipigw::benchmark::CarrierTransport::Kind::udp;
  for (const char* const word : std::span(argv, static_cast<std::size_t>(argc)).subspan(1)) {
    if (std::string_view(word) == "--override") {
      mode = sipigw::m3ua::TrafficMode::override;
    } else if (std::string_view(word) == "--tcp") {
      sip = sipigw::benchmark::CarrierTransport::Kind::tcp;
    } else {
      ports.push_back(sipigw::parse_number<unsigned>(word).value_or(0));
    }
  }
  sipigw::benchmark::Neighbours(ports, mode, sip).run();
}
