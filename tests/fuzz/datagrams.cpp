// An input is a few steps, each ended by '`'. By its first character a step is:
//   '#'  ISUP from the exchange
//   '+'  a pause, of half a second for each unit of the next octet
//   '!'  the loss of the flow that the gateway last sent on, of the kind that the next octet picks
//   '%'  a change between UDP and TCP, for the steps that follow
//   '&'  a change of the load: no queue, a full one, an overflowing one
//   '?'  SIP from a stranger
//   '|'  the head of a SIP message that cannot be framed
// Any other step is SIP from the peer. In SIP, '^' stands for the last To tag of the gateway. '~'
// stands for the headers that a response to its last INVITE needs, and '{' for those of its last
// other request.

#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <span>
#include <stdexcept>

#include "simulation/ss7_end.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/call/switchboard.hpp"
#include "sipigw/lab/exchange.hpp"
#include "sipigw/lab/media_gateway.hpp"
#include "sipigw/sip/transactions.hpp"
#include "support/virtual_time.hpp"
#include "target.hpp"

namespace sipigw::fuzz {

namespace {

using sipmsg::TransportAddress;

TransportAddress at_port(std::uint16_t port, sipmsg::Transport transport) {
  return {transport, {*IpAddress::parse("127.0.0.1"), port}};
}

/// Takes whatever the gateway sends, and remembers what the peer needs to reply.
class Wire final : public sip::Transport {
 public:
  std::optional<TransportAddress> local_address(const TransportAddress& next_hop) const override {
    return at_port(5060, next_hop.transport);
  }
  bool is_connected(const TransportAddress& remote) const override {
    return is_reliable(remote.transport);
  }
  std::optional<sip::Flow> send(const sip::Flow& flow, std::string_view text,
                                Purpose /*purpose*/) override {
    note(sipmsg::read(text).message);
    return last_flow = flow_to(flow.remote);
  }

  sip::Flow flow_to(const TransportAddress& remote) const {
    return {remote, sip::ConnectionId(is_reliable(remote.transport) ? connection : 0),
            local_address(remote)->endpoint};
  }

  std::string filled_in(std::string_view message) const {
    std::string text;
    for (const char each : message) {
      if (each == '^') {
        text += last_tag_;
      } else if (each == '~' || each == '{') {
        text += each == '~' ? last_invite_ : last_other_request_;
      } else {
        text += each;
      }
      if (text.size() >= sipmsg::max_message_size) {
        return text.substr(0, sipmsg::max_message_size);
      }
    }
    return text;
  }

  std::uint64_t connection = 1;
  sip::Flow last_flow;

 private:
  void note(const sipmsg::Message& message) {
    if (!message.is_request()) {
      last_tag_ = message.to_tag();
    } else if (message.method() != sipmsg::Method::ack) {
      std::string& lines =
          message.method() == sipmsg::Method::invite ? last_invite_ : last_other_request_;
      lines.clear();
      for (const char* const name : {"Via", "From", "Call-ID", "CSeq", "To"}) {
        lines += fmt::format("\r\n{}: {}", name, message.headers.get(name).value_or(""));
      }
    }
  }

  std::string last_tag_;
  std::string last_invite_;
  std::string last_other_request_;
};

/// Each input gets a new one, so that a failing input fails by itself too.
class Scene final : Log {
 public:
  Scene() {
    set_threshold(LogLevel::error);
    sip_.set_user(switchboard_.sip_user());
    controller_.start();
    gateway_end_.connect(exchange_end_);
    time_.advance(std::chrono::minutes(1));
  }

  void play(std::string_view input) {
    const auto steps = split(input, '`');
    for (const std::string_view step :
         std::span(steps).first(std::min<std::size_t>(steps.size(), 16))) {
      take(step);
      time_.advance(Duration(400));
    }
    load_ = {};
    // A message that is still on its way may begin another call.
    for (int round = 0; round < 2; ++round) {
      for (const call::CallSummary& call : switchboard_.calls(SIZE_MAX)) {
        switchboard_.release(call.id);
      }
      time_.advance(std::chrono::minutes(3));
    }
    if (const std::size_t left = sip_.counters().transactions_in_memory; left > 0) {
      throw std::logic_error(fmt::format("{} SIP transactions are left", left));
    }
  }

 private:
  struct Pipe final : h248::Sender {
    Pipe(TimerWheel& wheel, std::function<void(ByteView)> action)
        : timers(wheel), deliver(std::move(action)) {}
    void send(ByteView message) override {
      timers.start({}, [this, copy = Bytes(message.begin(), message.end())] { deliver(copy); });
    }

    TimerWheel& timers;
    std::function<void(ByteView)> deliver;
  };

  void write(LogLevel /*level*/, std::string_view /*line*/) override {}

  static call::Settings settings() {
    return {.country_code = "49",
            .sip = {{.name = "carrier",
                     .policy = {.trusted = true},
                     .peers = {at_port(5070, sipmsg::Transport::udp),
                               at_port(5070, sipmsg::Transport::tcp)}}},
            .trunks = {{.name = "pstn",
                        .network = "national",
                        .remote_point_code = m3ua::PointCode(202),
                        .circuits = {{.cics = {{isup::Cic(1), isup::Cic(8)}},
                                      .gateway = "mgw1",
                                      .termination =
                                          *call::TerminationTemplate::parse("tdm/1/{cic}")}}}},
            .routes = {{"carrier", "+", {"pstn"}}, {"pstn", "", {"carrier"}}}};
  }

  void take(std::string_view step) {
    const sip::Flow flow =
        wire_.flow_to(at_port(5070, is_on_tcp_ ? sipmsg::Transport::tcp : sipmsg::Transport::udp));
    const std::string_view rest = step.substr(step.empty() ? 0 : 1);
    const auto octet = static_cast<std::uint8_t>(rest.empty() ? 0 : rest.front());
    switch (step.empty() ? '\0' : step.front()) {
      case '#':
        exchange_end_.transfer(m3ua::ServiceIndicator::isup, {}, 0,
                               Bytes(rest.begin(), rest.end()));
        break;
      case '+':
        time_.advance(octet * Duration(500));
        break;
      case '!':
        ++wire_.connection;
        sip_.on_lost(sip::Flow(wire_.last_flow), static_cast<sip::TransportUser::Loss>(octet % 4));
        break;
      case '%':
        is_on_tcp_ = !is_on_tcp_;
        break;
      case '&':
        load_.queue = static_cast<sip::Load::Queue>(octet % 3);
        break;
      case '?':
        sip_.on_message({flow, sip::Origin::Standing::stranger}, wire_.filled_in(rest));
        break;
      case '|':
        sip_.on_unframed({flow}, wire_.filled_in(rest), sipmsg::Status::bad_request, "unframed");
        break;
      default:
        sip_.on_message({flow}, wire_.filled_in(step));
    }
  }

  test::VirtualTime time_;
  TimerWheel& timers_ = time_.timers();
  simulation::Weather weather_{timers_, 1};
  simulation::Ss7End gateway_end_{m3ua::PointCode(101), weather_};
  simulation::Ss7End exchange_end_{m3ua::PointCode(202), weather_};
  lab::Exchange exchange_{
      {.remote_point_code = m3ua::PointCode(101), .cics = *lab::parse_cics("1-8", isup::itu())},
      exchange_end_,
      timers_,
      *this,
      nullptr};
  Pipe to_media_gateway_{timers_, [this](ByteView message) { media_gateway_.receive(message); }};
  Pipe to_controller_{timers_, [this](ByteView message) { controller_.receive(message); }};
  lab::MediaGateway media_gateway_{{}, to_controller_, timers_, *this};
  media::Gateway controller_{{.name = "mgw1", .mid = "<gw1>"}, to_media_gateway_, timers_, *this};
  Wire wire_;
  bool is_on_tcp_ = false;
  sip::Load load_;
  std::mt19937_64 random_;
  sip::Transactions sip_{
      {}, {wire_, timers_, *this, [this] { return random_(); }, [this] { return load_; }}};
  call::Switchboard switchboard_{settings(),
                                 {.sip = &sip_,
                                  .networks = {{"national", {&gateway_end_, &isup::itu()}}},
                                  .gateways = {{"mgw1", &controller_}}},
                                 timers_,
                                 *this,
                                 1};
};

std::string follow_up(std::string_view method, int cseq, std::string_view branch,
                      std::string_view tag) {
  return wire_of(
      fmt::format("`{0} sip:127.0.0.1 SIP/2.0\nVia: SIP/2.0/UDP "
                  "127.0.0.1:5070;branch=z9hG4bK1{2}\nFrom: <sip:a@b>;tag=1\n"
                  "To: <tel:+49305550100>{3}\nCall-ID: 1\nCSeq: {1} {0}\nContent-Length: 0\n\n",
                  method, cseq, branch, tag));
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

}  // namespace

Target datagram_target() {
  std::vector<std::string> invites = sip_seeds();
  for (std::string& each : invites) {
    each = replaced(each, "$", "1");
  }
  const std::string& invite = invites.front();
  const std::string ack = follow_up("ACK", 1, "a", ";tag=^");
  const std::string bye = follow_up("BYE", 2, "b", ";tag=^");
  const std::string iam = octets_of("0200 010020010a00020907031003555501f00a0703139855551099 00");
  const std::string rel = octets_of("0200 0c0200028a90");
  const std::string ok = wire_of("`SIP/2.0 200 OK{\n\n");
  std::vector<std::string> seeds;
  for (const std::string& each : invites) {
    seeds.push_back(fmt::format("{}{}{}", each, ack, bye));
    const std::size_t contact = each.find("\r\nContact");
    if (contact == std::string::npos) {
      continue;
    }
    seeds.push_back(fmt::format(
        "#{0}`SIP/2.0 183 Progress~;tag=b\r\nRequire: 100rel\r\nRSeq: 1{1}{3}`SIP/2.0 200 "
        "OK~;tag=b{1}`#{2}`SIP/2.0 200 OK~;tag=c{1}{3}",
        iam, each.substr(contact), octets_of("0200 2c02012c01f900"), ok));
  }
  seeds.push_back(replaced(invite, "5550007", "5550019") + follow_up("CANCEL", 1, "", "") +
                  follow_up("ACK", 1, "", ";tag=^"));
  seeds.push_back(invite + ack + follow_up("INVITE", 2, "b", ";tag=^") +
                  follow_up("UPDATE", 3, "c", ";tag=^"));
  seeds.push_back(invite + "`" + invite + "`" + replaced(invite, "z9hG4bK", "z9hG4bKother") +
                  "`+A" + ok);
  seeds.push_back(
      replaced("%`" + invite + "`!1" + ack + "`!2" + bye + "`|" + invite, "/UDP", "/TCP"));
  seeds.push_back("?" + invite + "`&1`" + invite + ack + "`&2" + bye);
  seeds.push_back("#" + iam + wire_of("`SIP/2.0 180 Ringing~;tag=b\n\n`#") + rel + ok +
                  wire_of("`SIP/2.0 487 Terminated~;tag=b\n\n`!0"));
  return {"datagrams", [](std::string_view input) { std::make_unique<Scene>()->play(input); },
          seeds};
}

}  // namespace sipigw::fuzz
