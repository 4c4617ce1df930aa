#include <gtest/gtest.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "loopback.hpp"
#include "network_end.hpp"
#include "support/peer_program.hpp"
#include "support/run_until.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::net {
namespace {

using test::run_until;

constexpr m3ua::PointCode west{101};
constexpr m3ua::PointCode east{202};

// Its console has a fixed port, so that gets a loopback address of its own.
constexpr std::string_view configuration = R"(log stderr
 logging level set-all error
line vty
 bind 127.29.5.1
cs7 instance 0
 asp west {1} {0} m3ua
  remote-ip 127.0.0.1
 asp east {2} {0} m3ua
  remote-ip 127.0.0.1
 as west m3ua
  asp west
  traffic-mode loadshare
  routing-key 101 0.12.5
 as east m3ua
  asp east
  traffic-mode loadshare
  routing-key 202 0.25.2
 route-table system
  update route 0.12.5 7.255.7 linkset west
  update route 0.25.2 7.255.7 linkset east
 listen m3ua {0}
  local-ip 127.0.0.1
)";

class OsmoStp {
 public:
  OsmoStp(std::uint16_t port, std::uint16_t west_port, std::uint16_t east_port) {
    std::string program = "osmo-stp";
    std::string option =
        "-c" + folder_.write("stp.cfg", fmt::format(configuration, port, west_port, east_port));
    const std::array<char*, 3> arguments{program.data(), option.data(), nullptr};
    EXPECT_EQ(posix_spawnp(&process_, program.c_str(), nullptr, nullptr, arguments.data(), environ),
              0);
  }
  ~OsmoStp() {
    if (process_ > 0) {
      kill(process_, SIGKILL);
      waitpid(process_, nullptr, 0);
    }
  }

 private:
  test::ScratchFolder folder_;
  pid_t process_ = 0;
};

std::array<Endpoint, 3> free_sctp_ports(EventLoop& loop) {
  std::array<Endpoint, 3> endpoints;
  std::vector<std::unique_ptr<M3uaListener>> holders;
  for (Endpoint& endpoint : endpoints) {
    holders.push_back(*listen_m3ua(loop, {M3uaTransport::sctp, loopback()}, {}));
    endpoint = holders.back()->bound().local;
  }
  return endpoints;
}

TEST(KernelSctpWithOsmoStp, when_two_asps_are_active_then_it_routes_between_them) {
  if (const Outcome available = check_available(M3uaTransport::sctp); !available) {
    GTEST_SKIP() << available.error().message;
  }
  REQUIRE_PROGRAM("osmo-stp");
  EventLoop loop;
  const auto [stp, west_end, east_end] = free_sctp_ports(loop);
  const OsmoStp process(stp.port, west_end.port, east_end.port);
  Client sender(loop, west, east, {M3uaTransport::sctp, stp, west_end});
  std::optional<Client> receiver;
  receiver.emplace(loop, east, west, M3uaConnectSettings{M3uaTransport::sctp, stp, east_end});
  ASSERT_TRUE(run_until(loop, [&] { return sender.is_active() && receiver->is_active(); }))
      << sender.link().problem;

  EXPECT_TRUE(sender.server.transfer(isup, east, 9, as_octets("IAM")));
  ASSERT_TRUE(run_until(loop, [&] { return receiver->user.events.size() == 2; }));
  EXPECT_EQ(receiver->user.events.back(), "sls 9: IAM");

  receiver.reset();
  ASSERT_TRUE(run_until(loop, [&] { return !sender.server.is_reachable(east); }));  // DUNA
  EXPECT_TRUE(sender.is_active());
  EXPECT_EQ(sender.link().counters.bad_messages, 0U);
  EXPECT_EQ(sender.link().counters.errors_received, 0U);
}

}  // namespace
}  // namespace sipigw::net
