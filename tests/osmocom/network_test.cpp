#include "sipigw/osmocom/network.hpp"

#include <gtest/gtest.h>

#include <csignal>
#include <list>

#include "m3ua/recording_user.hpp"
#include "net/loopback.hpp"
#include "sipigw/m3ua/codec.hpp"
#include "support/hex.hpp"
#include "support/recording_log.hpp"
#include "support/run_until.hpp"

namespace sipigw::osmocom {
namespace {

using namespace m3ua;
using enum MessageType;
using test::run_until;

constexpr PointCode ours{101};
constexpr PointCode theirs{202};
constexpr ServiceIndicator isup = ServiceIndicator::isup;

/// A signalling gateway that lets the ASP become active, and records the rest.
struct ScriptedGateway : AssociationUser {
  std::unique_ptr<Association> association;
  std::unique_ptr<net::M3uaListener> listener;
  Lines received;
  std::vector<Message> before_aspac_ack;

  explicit ScriptedGateway(net::EventLoop& loop)
      : listener(*net::listen_m3ua(loop, {net::M3uaTransport::sctp, net::loopback()},
                                   [this](auto accepted) {
                                     association = std::move(accepted);
                                     association->start(*this);
                                   })) {}

  void send(const Message& message) const {
    association->send(message.type == data ? 1 : 0, encode(message));
  }

  void on_connected() override {}
  void on_closed(std::string_view /*cause*/) override { association.reset(); }
  void on_message(std::uint16_t /*stream*/, ByteView octets) override {
    const Message message = *decode(octets);
    if (message.type == aspup) {
      send({.type = aspup_ack});
      send({.type = ntfy, .status = NotifyStatus::as_inactive});
    } else if (message.type == aspac) {
      for (const Message& early : before_aspac_ack) {
        send(early);
      }
      send({.type = aspac_ack});
    } else {
      received.push_back(summary(message));
    }
  }
};

struct KernelSctpOsmocom : testing::Test {
  net::EventLoop loop;
  test::RecordingLog log;
  RecordingUser user;
  std::list<ScriptedGateway> gateways;
  std::unique_ptr<Network> network;

  void SetUp() override {
    if (const Outcome available = net::check_available(net::M3uaTransport::sctp); !available) {
      GTEST_SKIP() << available.error().message;
    }
    std::signal(SIGPIPE, SIG_IGN);
  }

  bool all_are_active() const {
    return std::ranges::all_of(network->status().links, [](const LinkStatus& link) {
      return link.state == LinkState::active;
    });
  }

  ScriptedGateway& start(std::size_t count = 1) {
    std::vector<LinkSettings> links;
    while (links.size() < count) {
      links.push_back({fmt::format("stp{}", links.size() + 1),
                       {.remote = gateways.emplace_back(loop).listener->bound().local}});
    }
    network = *open_network(
        {.name = "national", .point_code = ours, .routing_context = RoutingContext{7}}, links, loop,
        log);
    network->attach(isup, theirs, user);
    EXPECT_TRUE(run_until(loop, [&] { return all_are_active(); }))
        << testing::PrintToString(log.lines);
    EXPECT_EQ(user.take(), Lines{"resume"});
    return gateways.front();
  }

  Lines await(Lines& lines, std::size_t count) {
    EXPECT_TRUE(run_until(loop, [&] { return lines.size() >= count; }))
        << testing::PrintToString(log.lines);
    return std::exchange(lines, {});
  }

  static Message data_of(std::string_view payload, PointCode dpc = ours) {
    return {.type = data,
            .routing_contexts = {RoutingContext{7}},
            .protocol_data = ProtocolData{theirs, dpc, isup, NetworkIndicator::national, 0, 3,
                                          as_octets(payload)}};
  }
};

TEST_F(KernelSctpOsmocom, when_messages_are_as_long_as_allowed_then_they_pass_both_ways) {
  ScriptedGateway& gateway = start();
  const std::string longest(max_payload_size, 'x');
  gateway.send(data_of(longest));
  EXPECT_EQ(await(user.events, 1), Lines{"sls 3: " + longest});
  EXPECT_TRUE(network->transfer(isup, theirs, 0x25, as_octets(longest)));
  EXPECT_EQ(await(gateway.received, 1),
            Lines{"DATA rc=7 opc=101 dpc=202 si=5 ni=2 sls=5 length=1468"});
  gateway.send({.type = beat, .heartbeat_data = Bytes(max_message_size - 12)});
  EXPECT_EQ(await(gateway.received, 1), Lines{"BEAT ACK"});
}

TEST_F(KernelSctpOsmocom, when_messages_would_abort_the_library_then_they_are_refused_both_ways) {
  ScriptedGateway& gateway = start();
  for (const std::size_t size : {max_payload_size + 1, std::size_t{2016}, std::size_t{30000}}) {
    gateway.send(data_of(std::string(size, 'x')));
    EXPECT_FALSE(network->transfer(isup, theirs, 0, Bytes(size)));
  }
  gateway.send({.type = beat, .heartbeat_data = Bytes(1900)});  // which it would echo
  gateway.send(data_of("IAM"));
  EXPECT_EQ(await(user.events, 1), Lines{"sls 3: IAM"});
  EXPECT_EQ(await(gateway.received, 4), Lines(4, "ERR protocol error"));
  const LinkCounters counters = network->status().links.at(0).counters;
  EXPECT_EQ(counters.bad_messages, 4U);
  EXPECT_EQ(counters.data_discarded, 3U);
  EXPECT_EQ(counters.failures, 0U);
}

TEST_F(KernelSctpOsmocom,
       when_data_is_malformed_or_not_ours_then_it_is_neither_delivered_nor_returned) {
  ScriptedGateway& gateway = start();
  gateway.association->send(1, test::hex("01000101 00000010 02100008 000000ca"));
  gateway.send(data_of("REL", PointCode{9}));
  Message international = data_of("REL");
  international.protocol_data->network = NetworkIndicator::international;
  gateway.send(international);
  gateway.send(data_of("IAM"));
  EXPECT_EQ(await(user.events, 1), Lines{"sls 3: IAM"});
  EXPECT_EQ(await(gateway.received, 1), Lines{"ERR parameter field error"});
  EXPECT_EQ(network->status().misrouted, 2U);
}

TEST_F(KernelSctpOsmocom, when_the_gateway_reports_a_destination_then_the_user_hears_of_it) {
  const ScriptedGateway& gateway = start();
  gateway.send({.type = duna, .affected_point_codes = {{theirs}}});
  gateway.send({.type = dava, .affected_point_codes = {{PointCode{200}, 3}}});
  gateway.send({.type = scon, .affected_point_codes = {{theirs}}});
  gateway.send({.type = dupu,
                .affected_point_codes = {{theirs}},
                .user_cause = UserCause{UnavailabilityCause::unequipped, 5}});
  EXPECT_EQ(await(user.events, 4), (Lines{"pause", "resume", "congestion 0", "unequipped 0"}));
}

TEST_F(KernelSctpOsmocom, when_the_association_ends_then_the_user_pauses_until_it_is_back) {
  ScriptedGateway& gateway = start();
  gateway.association.reset();
  EXPECT_EQ(await(user.events, 2), (Lines{"pause", "resume"}));
  EXPECT_TRUE(network->transfer(isup, theirs, 1, as_octets("ACM")));
  EXPECT_EQ(await(gateway.received, 1),
            Lines{"DATA rc=7 opc=101 dpc=202 si=5 ni=2 sls=1 length=3"});
}

TEST_F(KernelSctpOsmocom, when_the_gateway_ends_the_active_state_then_the_link_starts_again) {
  const ScriptedGateway& gateway = start();
  for (const MessageType unasked : {aspdn_ack, aspia_ack}) {
    gateway.send({.type = unasked});
    EXPECT_EQ(await(user.events, 2), (Lines{"pause", "resume"}));
    EXPECT_PRED2(net::says, network->status().links.at(0).last_problem, "took the ASP down");
  }
}

TEST_F(KernelSctpOsmocom, when_another_asp_took_over_then_the_link_waits_until_it_is_needed) {
  ScriptedGateway& gateway = start();
  gateway.send({.type = ntfy, .status = NotifyStatus::alternate_asp_active});
  gateway.send({.type = aspia_ack});
  gateway.send({.type = beat});
  EXPECT_EQ(await(gateway.received, 1), Lines{"BEAT ACK"});
  EXPECT_EQ(user.take(), Lines{"pause"});
  EXPECT_EQ(network->status().links.at(0).counters.failures, 0U);
  gateway.send({.type = ntfy, .status = NotifyStatus::as_pending});
  EXPECT_EQ(await(user.events, 1), Lines{"resume"});
}

TEST_F(KernelSctpOsmocom, when_duna_comes_ahead_of_aspac_ack_then_it_holds) {
  ScriptedGateway& gateway = start();
  gateway.before_aspac_ack = {{.type = duna, .affected_point_codes = {{theirs}}}};
  gateway.send({.type = aspdn_ack});
  EXPECT_EQ(await(user.events, 1), Lines{"pause"});
  ASSERT_TRUE(run_until(loop, [&] { return all_are_active(); }));
  EXPECT_FALSE(network->is_reachable(theirs));
}

TEST_F(KernelSctpOsmocom, when_the_queue_of_the_library_is_full_then_transfers_are_refused) {
  start();
  int accepted = 0;
  while (accepted <= 20'000 && network->transfer(isup, theirs, 0, as_octets("ACM"))) {
    ++accepted;
  }
  EXPECT_EQ(accepted, 20'000);
}

TEST_F(KernelSctpOsmocom, when_nothing_listens_then_the_link_is_down_and_says_why) {
  const Endpoint vacant = ScriptedGateway(loop).listener->bound().local;
  network = *open_network({.point_code = ours}, {{"stp1", {.remote = vacant}}}, loop, log);
  const auto link = [&] { return network->status().links.at(0); };
  ASSERT_TRUE(run_until(loop, [&] { return link().counters.failures > 0; }));
  EXPECT_EQ(link().state, LinkState::down);
  EXPECT_PRED2(net::says, link().problem, "cannot connect");
}

TEST_F(KernelSctpOsmocom, when_links_share_the_load_then_each_sls_keeps_its_link) {
  start(2);
  for (const int sls : {0, 0, 1, 1}) {
    EXPECT_TRUE(network->transfer(isup, theirs, static_cast<std::uint8_t>(sls), as_octets("ACM")));
  }
  EXPECT_EQ(await(gateways.front().received, 2),
            Lines(2, "DATA rc=7 opc=101 dpc=202 si=5 ni=2 sls=0 length=3"));
  EXPECT_EQ(await(gateways.back().received, 2),
            Lines(2, "DATA rc=7 opc=101 dpc=202 si=5 ni=2 sls=1 length=3"));
}

TEST(Osmocom, when_it_cannot_connect_then_nothing_is_reachable_and_the_library_logs_to_us) {
  if (net::check_available(net::M3uaTransport::sctp)) {
    GTEST_SKIP() << "with SCTP in the kernel, the library has nothing to say";
  }
  net::EventLoop loop;
  test::RecordingLog log;
  const auto network =
      *open_network({.point_code = ours}, {{"stp1", {.remote = net::loopback()}}}, loop, log);
  EXPECT_TRUE(run_until(loop, [&] { return log.mentions("error from libosmo-sigtran: "); }));
  EXPECT_FALSE(network->transfer(isup, theirs, 0, as_octets("IAM")));
  EXPECT_EQ(network->status().unroutable, 1U);
}

}  // namespace
}  // namespace sipigw::osmocom
