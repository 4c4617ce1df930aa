#include <gtest/gtest.h>
#include <unistd.h>

#include "daemon/control/commands.hpp"
#include "daemon/monitoring/monitoring.hpp"
#include "daemon/run/folders.hpp"
#include "daemon/run/supervisor.hpp"
#include "sipigw/config/load.hpp"
#include "sipigw/net/stream.hpp"
#include "support/recording_log.hpp"
#include "support/run_until.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::daemon {
namespace {

using ops::Json;

const Endpoint any_loopback_port = *Endpoint::parse("127.0.0.1:0");

/// A UDP socket that keeps what it receives.
struct Neighbour {
  explicit Neighbour(net::EventLoop& loop)
      : socket(*net::UdpSocket::open(
            loop, any_loopback_port,
            [this](const Endpoint&, ByteView datagram) { received += as_text(datagram); })) {}

  std::string address() const { return "udp:" + socket->local().to_string(); }
  void send(const Endpoint& to, std::string_view text) const {
    EXPECT_TRUE(socket->send(to, as_octets(text)));
  }

  std::string received;
  std::unique_ptr<net::UdpSocket> socket;
};

class NodeTest : public testing::Test {
 protected:
  std::string write_file(std::string_view node_keys,
                         const std::string& h248_local = "udp:127.0.0.1:0") {
    return folder.write(
        "gw.yaml", fmt::format(R"(
node: {{country_code: 49, {0}}}
sip: {{listen: "udp:127.0.0.1:0"}}
ss7_networks: {{n: {{point_code: 1, links: {{transport: tcp, remote: "{1}"}}}}}}
media_gateways:
  m1: {{local: "{2}", remote: "{3}"}}
  m2: {{local: "{2}", remote: "{4}"}}
interconnects:
  a: {{protocol: sip, peers: "{5}"}}
  b: {{protocol: isup, network: n, remote_point_code: 2,
       circuits: {{cics: 1-3, gateway: m1, termination: "t/{{cic}}"}}}}
routes: {{from: a, to: b}}
)",
                               node_keys, std::get<Endpoint>(stp->address()).to_string(),
                               h248_local, first.address(), second.address(), carrier.address()));
  }

  void start() {
    const std::string file = write_file("name: gw1");
    node = *Node::start(config::load(file).config.value(), loop, log);
    supervisor.emplace(*node, keeping, loop.timers(), log);
  }

  Result<Json> command(std::string_view text) {
    const ops::LogSink sink(STDERR_FILENO, loop.clock());
    const Json request = *Json::parse(text);
    CircuitCommands circuits(node->switchboard(), folder.path(""), loop.clock(), log);
    const auto commands = control_commands(*node, circuits, sink);
    const auto found = std::ranges::find(commands, request["command"].text(), &ops::Command::name);
    if (found->run) {
      return found->run(request);
    }
    const auto report = found->prepare(request);
    if (!report) {
      return report.error();
    }
    Bytes result;
    (*report)(result);
    return Json::parse(as_text(result));
  }

  test::ScratchFolder folder;
  test::RecordingLog log;
  net::EventLoop loop;
  std::unique_ptr<net::StreamListener> stp =
      *net::listen_stream(loop, any_loopback_port, [](auto) {});
  Neighbour first{loop};
  Neighbour second{loop};
  Neighbour carrier{loop};
  std::unique_ptr<Node> node;
  StateKeeping keeping{loop.timers(), log};
  std::optional<Supervisor> supervisor;
};

constexpr std::string_view registration = R"(!/1 mg T=1{C=-{SC=ROOT{SV{MT=RS,RE="901"}}}})";

TEST_F(NodeTest, when_gateways_share_a_socket_then_each_gets_only_its_own_messages) {
  start();
  const Endpoint local = node->snapshot().gateways.at(0).local;
  EXPECT_EQ(node->snapshot().gateways.at(1).local, local);

  carrier.send(local, registration);
  second.send(local, registration);
  ASSERT_TRUE(
      test::run_until(loop, [&] { return second.received.find("Reply") != std::string::npos; }));
  const Snapshot state = node->snapshot();
  EXPECT_EQ(state.gateways[0].status.state, media::GatewayState::out_of_service);
  EXPECT_EQ(state.gateways[1].status.state, media::GatewayState::in_service);
  EXPECT_EQ(state.unknown_h248_sources, 1U);
  EXPECT_TRUE(log.mentions("ignored H.248 datagram from " + carrier.socket->local().to_string()));
  EXPECT_EQ(carrier.received, "");
}

TEST_F(NodeTest, when_a_peer_calls_before_the_node_is_ready_then_the_switchboard_refuses_it) {
  start();
  carrier.send(
      node->snapshot().listeners.at(0).endpoint,
      fmt::format(
          "INVITE sip:+4930@127.0.0.1;user=phone SIP/2.0\r\nVia: SIP/2.0/UDP "
          "{0};branch=z9hG4bK1\r\n"
          "From: <sip:a@127.0.0.1>;tag=1\r\nTo: <sip:+4930@127.0.0.1>\r\nCall-ID: 1\r\n"
          "CSeq: 1 INVITE\r\nContact: <sip:{0}>\r\nMax-Forwards: 70\r\nContent-Length: 0\r\n\r\n",
          carrier.socket->local().to_string()));
  ASSERT_TRUE(test::run_until(loop, [&] { return node->snapshot().calls.unanswered == 1; }));
  EXPECT_EQ(node->snapshot().sip.unknown_source, 0U);
}

TEST_F(NodeTest, when_an_address_is_taken_then_the_error_names_it_and_the_remedy) {
  const auto started =
      Node::start(config::load(write_file("", carrier.address())).config.value(), loop, log);
  const std::string& message = started.error().message;
  EXPECT_TRUE(message.starts_with("media gateway m1: cannot ")) << message;
  EXPECT_TRUE(message.ends_with(
      carrier.address() +
      ": Address already in use; stop the program that uses it, or choose another"))
      << message;
}

TEST_F(NodeTest, when_commands_have_arguments_then_they_are_checked) {
  start();
  EXPECT_EQ((*command(R"({"command": "circuits", "trunk": "b"})"))["circuits"].items().size(), 3U);
  EXPECT_EQ(command(R"({"command": "circuits", "trunk": "a"})").error().message,
            "there is no trunk 'a'; the trunks are: b");
  EXPECT_EQ(command(R"({"command": "calls"})")->dump(), R"({"active": 0, "calls": []})");
  EXPECT_FALSE(command(R"({"command": "calls", "limit": -1})"));
}

TEST_F(NodeTest, when_monitoring_gets_a_new_configuration_then_the_log_and_the_listener_follow) {
  config::Config config = config::load(write_file("name: gw1")).config.value();
  config.node.state_dir = folder.path("");
  config.metrics.listen.reset();
  node = *Node::start(config, loop, log);
  ops::LogSink sink(STDERR_FILENO, loop.clock());
  const CircuitCommands circuits(node->switchboard(), folder.path(""), loop.clock(), log);
  Monitoring monitoring(*node, circuits, loop, sink);

  config.node.log_file = folder.write("log", "");
  config.node.log_format = config::LogFormat::json;
  config.metrics.listen = std::get<Endpoint>(stp->address());
  monitoring.apply(config);
  EXPECT_TRUE(test::run_until(loop, [&] {
    return test::read_file(config.node.log_file).find(R"("message": "alarm metrics-unavailable)") !=
           std::string::npos;
  }));
}

TEST_F(NodeTest, when_stopped_without_calls_then_it_is_finished_at_once) {
  start();
  EXPECT_FALSE(supervisor->is_finished());
  supervisor->stop();
  EXPECT_TRUE(test::run_until(loop, [&] { return supervisor->is_finished(); }));
  EXPECT_FALSE(log.mentions("without waiting longer"));
}

TEST(Folders, when_they_are_missing_then_they_are_made_or_the_key_to_change_is_named) {
  const test::ScratchFolder folder;
  config::NodeSettings node{.control_socket = folder.path("run/gw/sock"),
                            .state_dir = folder.path("a/b")};
  EXPECT_TRUE(prepare_folders(node));
  EXPECT_EQ(access(folder.path("run/gw").c_str(), W_OK), 0);
  EXPECT_EQ(access(folder.path("a/b").c_str(), W_OK), 0);

  node.state_dir = folder.write("file", "");
  EXPECT_NE(prepare_folders(node).error().message.find("or set node.state_dir"), std::string::npos);
}

}  // namespace
}  // namespace sipigw::daemon
