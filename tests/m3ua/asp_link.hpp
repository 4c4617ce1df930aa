#pragma once

#include "fake_peer.hpp"
#include "sipigw/m3ua/application_server.hpp"

namespace sipigw::m3ua {

struct AspLink : LinkTest {
  std::optional<ApplicationServer> server;

  void start(const std::vector<FakePeer*>& peers) {
    std::vector<LinkSettings> links;
    links.reserve(peers.size());
    for (FakePeer* peer : peers) {
      links.push_back(
          {"stp" + std::to_string(links.size() + 1), [peer] { return peer->associate(); }});
    }
    server.emplace(settings, std::move(links), time.timers(), log);
    server->attach(isup, theirs, user);
    time.advance(Duration(1));
  }

  static void bring_up(FakePeer& peer) {
    peer.accept();
    peer.send(MessageType::aspup_ack);
  }

  void start_active(const std::vector<FakePeer*>& peers) {
    start(peers);
    for (FakePeer* peer : peers) {
      bring_up(*peer);
      peer->send(MessageType::aspac_ack);
      peer->take();
    }
    ASSERT_EQ(user.take(), Lines{"resume"});
  }

  /// The first link is active and the second stands by.
  void start_override() {
    settings.traffic_mode = TrafficMode::override;
    start({&first, &second});
    bring_up(first);
    bring_up(second);
    first.send(MessageType::aspac_ack);
    ASSERT_EQ(first.take(), (Lines{"ASPUP", "ASPAC override rc=7", "DAUD rc=7 pc=202"}));
    ASSERT_EQ(second.take(), Lines{"ASPUP"});
    user.take();
  }

  bool transfer(std::uint8_t sls) { return server->transfer(isup, theirs, sls, as_octets("ACM")); }
  void send(std::uint8_t sls, std::string_view payload) {
    EXPECT_TRUE(server->transfer(isup, theirs, sls, as_octets(payload)));
  }
  LinkStatus link() const { return server->status().links.at(0); }

  void transfer_on_every_sls() {
    for (std::uint8_t sls = 0; sls < 16; ++sls) {
      EXPECT_TRUE(transfer(sls));
    }
  }

  static Message about(MessageType type, PointCodeRange range) {
    return {.type = type, .affected_point_codes = {range}};
  }
};

}  // namespace sipigw::m3ua
