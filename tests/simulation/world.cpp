#include "world.hpp"

#include <fmt/format.h>

#include "call/memory_store.hpp"
#include "sip_path.hpp"
#include "sipigw/lab/carrier.hpp"
#include "sipigw/lab/exchange.hpp"
#include "sipigw/lab/media_gateway.hpp"
#include "sipigw/sip/transactions.hpp"
#include "ss7_end.hpp"
#include "weather.hpp"

namespace sipigw::simulation {

namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t circuit_count = 400;
constexpr m3ua::PointCode gateway_code{101};
constexpr m3ua::PointCode exchange_code{202};
constexpr Duration flush_interval{40};
/// Only a call that was answered for less long may lack a record after a crash.
constexpr Duration promised_delay{100};

struct H248End final : h248::Sender {
  explicit H248End(std::function<void(Bytes)> action) : carry(std::move(action)) {}
  void send(ByteView message) override { carry({message.begin(), message.end()}); }

  std::function<void(Bytes)> carry;
};

/// All that a crash takes with it.
struct Run {
  explicit Run(const Clock& clock) : timers(clock), began(clock.wall()) {}

  TimerWheel timers;
  WallTime began;
  std::optional<sip::Transactions> sip;
  std::optional<Ss7End> ss7;
  std::optional<media::Gateway> controller;
  std::optional<call::Switchboard> switchboard;
};

class World final : Clock, Log {
 public:
  World(std::uint32_t seed, bool shows_log, test::Transcript* transcript)
      : seed_(seed), shows_log_(shows_log), transcript_(transcript) {
    if (transcript_ != nullptr) {
      sip_path_.gateway.tap = [this](const sip::Flow& flow, std::string_view text) {
        transcript_->add(now_, "SIP to " + flow.remote.to_string(), text);
      };
    }
    carrier_sip_.set_user(carrier_);
    sip_path_.carrier.attach(carrier_sip_);
    media_gateway_.start();
    start_run();
    flush();
  }

  Findings run(std::uint64_t calls) {
    advance(10s);
    weather_.lost_per_mille = 1 + weather_.below(20);
    for (std::uint64_t placed = 0; placed < calls; ++placed) {
      place_call();
      disturb();
      advance(Duration(weather_.below(30)));
    }
    weather_.lost_per_mille = 0;
    advance(12min);
    is_flushing_ = false;
    advance(1min);
    judge();
    // A crash leaves some calls ringing at the carrier, which has no Timer C.
    carrier_.hang_up_all();
    advance(1min);
    expect_none(carrier_sip_.counters().transactions_in_memory,
                "SIP transactions are left at the carrier");
    return findings_;
  }

 private:
  TimePoint now() const override { return now_; }
  WallTime wall() const override { return WallTime(now_.time_since_epoch()); }
  void write(LogLevel /*level*/, std::string_view line) override {
    if (shows_log_) {
      fmt::print("{:9} {}\n", now_.time_since_epoch() / 1ms, line);
    }
  }

  bool is_bicc() const { return seed_ % 6 >= 4; }
  bool is_direct() const { return seed_ % 6 == 5; }
  const isup::Variant& variant() const { return is_bicc() ? isup::bicc() : isup::itu(); }
  bool is_sip_i() const { return seed_ % 2 == 0; }
  sipmsg::Transport sip_transport() const {
    return seed_ % 5 >= 3 ? sipmsg::Transport::tcp : sipmsg::Transport::udp;
  }

  call::Settings settings() const {
    call::Settings all{
        .country_code = "49",
        .sip = {{.name = "carrier", .policy = {.trusted = true}, .peers = {carrier_address_}}},
        .trunks = {{.name = "pstn",
                    .network = "national",
                    .remote_point_code = exchange_code,
                    .circuits = {{.cics = {{isup::Cic(1), isup::Cic(circuit_count)}},
                                  .gateway = "mgw1",
                                  .termination =
                                      *call::TerminationTemplate::parse("tdm/1/{cic}")}}}},
        .routes = {{"carrier", "+", {"pstn"}}, {"pstn", "", {"carrier"}}}};
    all.sip.front().policy.profile = is_sip_i() ? mapping::Profile::sip_i : mapping::Profile::sip;
    if (call::TrunkInterconnect& trunk = all.trunks.front(); is_bicc()) {
      trunk.bicc = {.is_direct = is_direct()};
      trunk.bicc->gateways.resize(is_direct() ? 0 : 1, "mgw1");
      trunk.options.segmentation = false;
    }
    return all;
  }

  // The called party hangs up too, so some releases cross.
  lab::CallSettings habits(const char* calling) {
    return {.calling = calling,
            .hold = Duration(2000 + weather_.below(20)),
            .patience = 4s,
            .hang_up_after = weather_.one_in(3) ? Duration(2010) : Duration(3min)};
  }

  void advance(Duration duration) {
    const TimePoint end = now_ + duration;
    do {
      const TimePoint next = std::min(timers_.next_wakeup().value_or(end),
                                      run_ ? run_->timers.next_wakeup().value_or(end) : end);
      now_ = std::clamp(next, now_, end);
      timers_.run_due();
      if (run_) {
        run_->timers.run_due();
      }
    } while (now_ < end);
  }

  sip::Transactions::Ports sip_ports(SipPath::End& end, TimerWheel& timers) {
    return {end, timers, *this, [this] { return branches_(); }};
  }

  void start_run() {
    const auto number = static_cast<std::uint32_t>(findings_.crashes + 1);
    Run& run = run_.emplace(static_cast<const Clock&>(*this));
    run.sip.emplace(sip::Settings{}, sip_ports(sip_path_.gateway, run.timers));
    run.ss7.emplace(gateway_code, weather_);
    if (transcript_ != nullptr) {
      run.ss7->tap = [this](ByteView message) { transcript_->add(now_, "ISUP", to_hex(message)); };
    }
    run.controller.emplace(
        media::GatewaySettings{
            .name = "mgw1", .mid = "<gw1>", .first_transaction_id = number * 1'000'003},
        to_media_gateway_, run.timers, static_cast<Log&>(*this));
    run.switchboard.emplace(
        settings(),
        call::Ports{.sip = &*run.sip,
                    .networks = {{"national", {&*run.ss7, &variant()}}},
                    .gateways = {{"mgw1", &*run.controller}},
                    .on_call_ended = [this](const call::CallSummary& call) { record(call); }},
        run.timers, static_cast<Log&>(*this), number);
    run.sip->set_user(run.switchboard->sip_user());
    sip_path_.gateway.attach(*run.sip);
    run.switchboard->keep_state(store_, run.began);
    const auto resumed = run.switchboard->resume(store_.crash(!weather_.one_in(3)));
    expect(resumed.ok(), "the stored state cannot be read");
    findings_.resumed += resumed ? resumed->resumed_calls : 0;
    store_.flush(*run.switchboard, wall());
    run.controller->start();
    run.timers.start(Duration(weather_.below(50)), [this] { run_->ss7->connect(exchange_end_); });
  }

  void record(const call::CallSummary& call) {
    if (call.answered) {
      store_.add_record(call.run.value_or(run_->began), call.id);
      owed_[{call.run.value_or(run_->began), call.id}] = *call.answered;
    }
  }

  void flush() {
    if (run_) {
      weather_.one_in(2) ? store_.write_records() : void();
      store_.flush(*run_->switchboard, wall());
    }
    if (is_flushing_) {
      timers_.start(flush_interval, [this] { flush(); });
    }
  }

  void place_call() {
    const std::array endings{"100", "100", "100", "100", "100", "100",
                             "007", "007", "001", "017", "019"};
    const std::string number = std::string("305550") + endings.at(weather_.below(endings.size()));
    weather_.one_in(2) ? carrier_.call("+49" + number) : exchange_.call(number);
  }

  void crash() {
    ++findings_.crashes;
    for (const call::CallSummary& call : run_->switchboard->calls(SIZE_MAX)) {
      if (call.answered) {
        owed_[{call.run.value_or(run_->began), call.id}] = *call.answered;
      }
    }
    std::erase_if(owed_, [&](const auto& each) {
      return now_ - each.second < promised_delay || store_.records.contains(each.first);
    });
    expect_none(run_->sip->counters().malformed, "messages of the carrier are malformed");
    run_->ss7->disconnect();
    sip_path_.gateway.detach();
    run_.reset();
    timers_.start(Duration(100 + weather_.below(2000)), [this] { start_run(); });
  }

  void disturb() {
    if (!run_ || !weather_.one_in(300)) {
      return;
    }
    if (const std::uint32_t choice = weather_.below(4); choice < 2) {
      crash();
    } else if (choice == 2) {
      ++findings_.link_outages;
      run_->ss7->disconnect();
      run_->timers.start(Duration(weather_.below(3000)),
                         [this] { run_->ss7->connect(exchange_end_); });
    } else {
      ++findings_.media_restarts;
      media_gateway_.restart();
    }
  }

  void expect(bool holds, std::string fault) {
    if (!holds) {
      findings_.faults.push_back(std::move(fault));
    }
  }
  void expect_none(std::uint64_t count, std::string_view what) {
    expect(count == 0, fmt::format("{} {}", count, what));
  }

  void judge() {
    expect_none(run_->switchboard->active_calls(), "calls are left");
    expect_none(circuit_count - run_->switchboard->trunks().front().circuits.idle,
                "circuits are not idle");
    expect_none(circuit_count - exchange_.free_circuits(), "circuits are not idle at the exchange");
    expect_none(run_->controller->live_bearers(), "bearers are left");
    expect_none(media_gateway_.context_count(), "contexts are left");
    expect_none(run_->sip->counters().transactions_in_memory, "SIP transactions are left");
    expect_none(run_->sip->counters().malformed, "messages of the carrier are malformed");
    expect_none(carrier_sip_.counters().malformed, "messages of the gateway are malformed");
    expect_none(run_->timers.running_count(), "timers are left");
    expect_none(carrier_.placed().in_progress(), "dialogs are left at the carrier");
    const auto count = [](const auto& range, auto holds) {
      return static_cast<std::uint64_t>(std::ranges::count_if(range, holds));
    };
    const auto& records = store_.records;
    expect_none(count(store_.entries, [](const auto& entry) { return entry.first >> 62U == 0; }),
                "calls are left in the store");
    expect_none(count(owed_, [&](const auto& call) { return !records.contains(call.first); }),
                "answered calls have no record");
    expect_none(count(records, [&](const auto& call) { return records.count(call) > 1; }),
                "records are duplicates");
    findings_.answered = records.size();
    findings_.broken_connections = sip_path_.broken_connections;
    expect(!records.empty(), "no call was answered");
  }

  std::uint32_t seed_;
  bool shows_log_;
  test::Transcript* transcript_;
  bool is_flushing_ = true;
  TimePoint now_{1h};
  TimerWheel timers_{*this};
  Weather weather_{timers_, seed_};
  Findings findings_;
  test::MemoryStore store_;
  /// With the time of their answer.
  std::map<test::MemoryStore::Record, TimePoint> owed_;
  std::mt19937_64 branches_{seed_};
  SipPath sip_path_{sip_transport(), weather_};
  const sipmsg::TransportAddress gateway_address_ = sip_path_.gateway.address();
  const sipmsg::TransportAddress carrier_address_ = sip_path_.carrier.address();

  H248End to_media_gateway_{[this](Bytes sent) {
    if (transcript_ != nullptr) {
      transcript_->add(now_, "H.248", as_text(sent));
    }
    weather_.carry([this, message = std::move(sent)] { media_gateway_.receive(message); });
  }};
  H248End to_controller_{[this](Bytes sent) {
    weather_.carry(
        [this, message = std::move(sent)] { run_ ? run_->controller->receive(message) : void(); });
  }};
  lab::MediaGateway media_gateway_{{}, to_controller_, timers_, *this};
  sip::Transactions carrier_sip_{{}, sip_ports(sip_path_.carrier, timers_)};
  lab::Carrier carrier_{{.local = carrier_address_,
                         .gateway = gateway_address_,
                         .variant = is_sip_i() ? &isup::itu() : nullptr,
                         .calls = habits("+49405550199")},
                        carrier_sip_,
                        timers_,
                        nullptr};
  Ss7End exchange_end_{exchange_code, weather_};
  lab::Exchange exchange_{{.variant = &variant(),
                           .remote_point_code = gateway_code,
                           .cics = *lab::parse_cics(fmt::format("1-{}", circuit_count), variant()),
                           .calls = habits("305550100")},
                          exchange_end_,
                          timers_,
                          *this,
                          nullptr};
  std::optional<Run> run_;
};

}  // namespace

Findings simulate(std::uint32_t seed, std::uint64_t calls, bool shows_log,
                  test::Transcript* transcript) {
  return World(seed, shows_log, transcript).run(calls);
}

}  // namespace sipigw::simulation
