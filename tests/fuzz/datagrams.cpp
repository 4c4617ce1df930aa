// An input is a few messages, each ended by '`'. One that begins with '#' is ISUP from the
// exchange. In the others, which are SIP, '$' stands for a number that is new with each input, '^'
// for the last To tag of the gateway, and '~' for the headers that a response to its last request
// needs.

#include <arpa/inet.h>
#include <fmt/format.h>
#include <net/if.h>
#include <poll.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <stdexcept>

#include "simulation/ss7_end.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/call/switchboard.hpp"
#include "sipigw/lab/exchange.hpp"
#include "sipigw/lab/media_gateway.hpp"
#include "sipigw/sip/edge.hpp"
#include "support/virtual_time.hpp"
#include "target.hpp"

namespace sipigw::fuzz {

namespace {

void isolate() {
  ifreq loopback{.ifr_ifrn = {"lo"}, .ifr_ifru = {.ifru_flags = IFF_UP}};
  if ((unshare(CLONE_NEWNET) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0) ||
      ioctl(socket(AF_INET, SOCK_DGRAM, 0), SIOCSIFFLAGS, &loopback) != 0) {
    std::perror("cannot make a network namespace");
    std::_Exit(77);
  }
}

sipmsg::TransportAddress at_port(std::uint16_t port) {
  return {sipmsg::Transport::udp, {*IpAddress::parse("127.0.0.1"), port}};
}

int socket_towards_gateway(std::uint16_t port) {
  const int own = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
  sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  auto* const any = reinterpret_cast<sockaddr*>(&address);
  const bool is_bound = own >= 0 && bind(own, any, sizeof address) == 0;
  address.sin_port = htons(5060);
  if (!is_bound || connect(own, any, sizeof address) != 0) {
    throw std::runtime_error("cannot open a socket");
  }
  return own;
}

class Scene final : Log {
 public:
  Scene() {
    set_threshold(LogLevel::error);
    controller_.start();
    gateway_end_.connect(exchange_end_);
    time_.advance(std::chrono::minutes(1));
  }

  void play(std::string_view input) {
    ++inputs_;
    const auto messages = split(input, '`');
    for (const std::string_view message :
         std::span(messages).first(std::min<std::size_t>(messages.size(), 6))) {
      const std::string text = filled_in(message.substr(0, 20'000));
      if (message.starts_with('#')) {
        exchange_end_.transfer(m3ua::ServiceIndicator::isup, {}, 0,
                               Bytes(message.begin() + 1, message.end()));
      } else {
        send(peer_, text.data(), text.size(), 0);
        await_edge();
      }
      time_.advance(Duration(400));
      await_edge();
    }
    for (const call::CallSummary& call : switchboard_.calls(SIZE_MAX)) {
      switchboard_.release(call.id);
    }
    time_.advance(std::chrono::seconds(5));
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
            .sip = {{.name = "carrier", .policy = {.trusted = true}, .peers = {at_port(5070)}}},
            .trunks = {{.name = "pstn",
                        .network = "national",
                        .remote_point_code = m3ua::PointCode(202),
                        .circuits = {{.cics = {{isup::Cic(1), isup::Cic(200)}},
                                      .gateway = "mgw1",
                                      .termination =
                                          *call::TerminationTemplate::parse("tdm/1/{cic}")}}}},
            .routes = {{"carrier", "+", {"pstn"}}, {"pstn", "", {"carrier"}}}};
  }

  std::string filled_in(std::string_view message) const {
    std::string text;
    for (const char each : message) {
      if (each == '$') {
        text += std::to_string(inputs_);
      } else if (each == '^' || each == '~') {
        text += each == '^' ? last_tag_ : last_request_;
      } else {
        text += each;
      }
    }
    return text;
  }

  /// Both threads keep their order, so all is done once an OPTIONS has had its response.
  void await_edge() {
    const std::string probe =
        wire_of(fmt::format("OPTIONS sip:a SIP/2.0\nVia: SIP/2.0/UDP "
                            "127.0.0.1:5080;branch=z9hG4bK{0}\nFrom: <sip:a>;tag=a\n"
                            "To: <sip:a>\nCall-ID: probe{0}\nCSeq: 1 OPTIONS\n\n",
                            ++probes_));
    send(prober_, probe.data(), probe.size(), 0);
    for (bool is_answered = false; !is_answered;) {
      edge_->deliver_events(switchboard_.sip_user());
      std::array<pollfd, 2> ready{{{edge_->descriptor(), POLLIN}, {prober_, POLLIN}}};
      if (poll(ready.data(), ready.size(), 60'000) == 0) {
        throw std::logic_error("the gateway no longer answers");
      }
      const auto response = receive(prober_);
      is_answered = response && response->call_id() == fmt::format("probe{}", probes_);
    }
    while (const auto message = receive(peer_)) {
      note(*message);
    }
  }

  void note(const sipmsg::Message& message) {
    if (!message.is_request()) {
      last_tag_ = message.to_tag();
    } else if (message.method() == sipmsg::Method::invite) {
      last_request_.clear();
      for (const char* const name : {"Via", "From", "Call-ID", "CSeq", "To"}) {
        last_request_ += fmt::format("\r\n{}: {}", name, message.headers.get(name).value_or(""));
      }
    }
  }

  std::optional<sipmsg::Message> receive(int from) {
    const auto size = recv(from, buffer_.data(), buffer_.size(), 0);
    auto message = sipmsg::parse({buffer_.data(), size > 0 ? static_cast<std::size_t>(size) : 0});
    return message ? std::optional(*std::move(message)) : std::nullopt;
  }

  test::VirtualTime time_;
  TimerWheel& timers_ = time_.timers();
  simulation::Weather weather_{timers_, 1};
  simulation::Ss7End gateway_end_{m3ua::PointCode(101), weather_};
  simulation::Ss7End exchange_end_{m3ua::PointCode(202), weather_};
  lab::Exchange exchange_{
      {.remote_point_code = m3ua::PointCode(101), .cics = *lab::parse_cics("1-200", isup::itu())},
      exchange_end_,
      timers_,
      *this,
      nullptr};
  Pipe to_media_gateway_{timers_, [this](ByteView message) { media_gateway_.receive(message); }};
  Pipe to_controller_{timers_, [this](ByteView message) { controller_.receive(message); }};
  lab::MediaGateway media_gateway_{{}, to_controller_, timers_, *this};
  media::Gateway controller_{{.name = "mgw1", .mid = "<gw1>"}, to_media_gateway_, timers_, *this};
  std::unique_ptr<sip::Edge> edge_ = *sip::Edge::start(
      {.listen = {at_port(5060)}, .t1 = Duration(10), .t2 = Duration(400), .t4 = Duration(50)},
      *this, time_);
  call::Switchboard switchboard_{settings(),
                                 {.sip = edge_.get(),
                                  .networks = {{"national", {&gateway_end_, &isup::itu()}}},
                                  .gateways = {{"mgw1", &controller_}}},
                                 timers_,
                                 *this,
                                 1};
  int peer_ = socket_towards_gateway(5070);
  int prober_ = socket_towards_gateway(5080);
  std::uint64_t inputs_ = 0;
  std::uint64_t probes_ = 0;
  std::string last_tag_;
  std::string last_request_;
  std::array<char, sipmsg::max_message_size> buffer_{};
};

std::string follow_up(std::string_view method, int cseq, std::string_view branch,
                      std::string_view tag) {
  return wire_of(
      fmt::format("`{0} sip:127.0.0.1 SIP/2.0\nVia: SIP/2.0/UDP "
                  "127.0.0.1:5070;branch=z9hG4bK${2}\nFrom: <sip:a@b>;tag=$\n"
                  "To: <tel:+49305550100>{3}\nCall-ID: $\nCSeq: {1} {0}\nContent-Length: 0\n\n",
                  method, cseq, branch, tag));
}

}  // namespace

Target datagram_target() {
  isolate();
  const std::vector<std::string> invites = sip_seeds();
  const std::string ack = follow_up("ACK", 1, "a", ";tag=^");
  std::vector<std::string> seeds;
  for (const std::string& invite : invites) {
    seeds.push_back(invite + ack + follow_up("BYE", 2, "b", ";tag=^"));
    const std::string headers_and_body = invite.substr(invite.find("\r\nContact"));
    seeds.push_back(
        fmt::format("#{0}`SIP/2.0 183 Progress~;tag=b\r\nRequire: 100rel\r\nRSeq: 1{1}`SIP/2.0 200 "
                    "OK~;tag=b{1}`#{2}",
                    octets_of("0200 010020010a00020907031003555501f00a0703139855551099 00"),
                    headers_and_body, octets_of("0200 2c02012c01f900")));
  }
  seeds.push_back(invites[0] + follow_up("CANCEL", 1, "", "") + follow_up("ACK", 1, "", ";tag=^"));
  seeds.push_back(invites[0] + ack + follow_up("INVITE", 2, "b", ";tag=^") +
                  follow_up("UPDATE", 3, "c", ";tag=^"));
  return {"datagrams",
          [scene = std::make_shared<Scene>()](std::string_view input) { scene->play(input); },
          seeds};
}

}  // namespace sipigw::fuzz
