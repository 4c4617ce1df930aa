#include <gtest/gtest.h>
#include <sys/stat.h>
#include <unistd.h>

#include "loopback.hpp"
#include "sipigw/net/stream.hpp"
#include "sipigw/net/udp_socket.hpp"
#include "support/run_until.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::net {
namespace {

using test::run_until;

struct Udp : testing::Test {
  EventLoop loop;
  std::vector<std::pair<Endpoint, std::string>> received;

  Result<std::unique_ptr<UdpSocket>> open(const Endpoint& local) {
    return UdpSocket::open(loop, local, [this](const Endpoint& from, ByteView datagram) {
      received.emplace_back(from, as_text(datagram));
    });
  }

  void expect_datagrams_to_pass(const Endpoint& local) {
    const auto sender = *open(local);
    const auto receiver = *open(local);
    const std::string largest(65507, 'x');
    for (const std::string& datagram : {largest, std::string()}) {
      ASSERT_TRUE(sender->send(receiver->local(), as_octets(datagram)));
    }
    ASSERT_TRUE(run_until(loop, [&] { return received.size() == 2; }));
    EXPECT_TRUE(received[0] == std::pair(sender->local(), largest));
    EXPECT_EQ(received[1].second, "");
  }
};

TEST_F(Udp, when_datagrams_are_sent_over_ipv4_then_they_arrive_whole_with_their_source) {
  expect_datagrams_to_pass(loopback());
}

TEST_F(Udp, when_datagrams_are_sent_over_ipv6_then_they_arrive_whole_with_their_source) {
  const Endpoint local = *Endpoint::parse("[::1]:0");
  if (!open(local)) {
    GTEST_SKIP() << "this machine has no IPv6 loopback";
  }
  expect_datagrams_to_pass(local);
}

TEST_F(Udp, when_binding_or_sending_fails_then_the_error_names_the_address) {
  const auto socket = *open(loopback());
  const std::string name = "udp:" + socket->local().to_string();
  EXPECT_EQ(open(socket->local()).error().message,
            "cannot bind to " + name +
                ": Address already in use; stop the program that uses it, or choose another");
  EXPECT_PRED2(says, socket->send(socket->local(), Bytes(70000)).error().message, name);
}

TEST_F(Udp,
       when_an_icmp_error_comes_between_reads_then_it_is_reported_and_the_backlog_stays_known) {
  const auto elsewhere = *open(loopback());
  const Endpoint nowhere{*IpAddress::parse("127.0.0.9"), elsewhere->local().port};
  std::vector<Duration> ages;
  std::unique_ptr<UdpSocket> socket;
  socket = *UdpSocket::open(loop, loopback(), [&](const Endpoint&, ByteView) {
    ages.push_back(socket->backlog_age());
    if (ages.size() == 20) {
      for (const TimePoint end = loop.clock().now() + Duration(3); loop.clock().now() < end;) {
      }
      EXPECT_TRUE(socket->send(nowhere, as_octets("lost")));
    }
  });
  std::vector<Endpoint> unreachable;
  socket->on_unreachable([&](const Endpoint& each) { unreachable.push_back(each); });
  const auto flood = [&] {
    ages.clear();
    unreachable.clear();
    for (int count = 0; count < 128; ++count) {  // Whole batches leave at once.
      socket->send_in_batch(socket->local(), as_octets("work"));
    }
    return run_until(loop, [&] { return ages.size() == 128 && !unreachable.empty(); });
  };
  // The kernel begins to stamp datagrams a moment after it is first asked to.
  EXPECT_TRUE(run_until(loop, [&] { return !flood() || ages.at(50) >= Duration(2); }));
  ASSERT_EQ(ages.size(), 128U);
  EXPECT_EQ(ages.back(), Duration::zero());
  EXPECT_EQ(unreachable, std::vector{nowhere});
}

TEST_F(Udp, when_one_socket_is_flooded_then_another_is_served_before_it_is_drained) {
  const auto flooded = *open(loopback());
  const auto quiet = *open(loopback());
  for (int count = 0; count < 100; ++count) {
    ASSERT_TRUE(quiet->send(flooded->local(), as_octets("flood")));
  }
  ASSERT_TRUE(flooded->send(quiet->local(), as_octets("quiet")));
  ASSERT_TRUE(run_until(loop, [&] { return received.size() == 101; }));
  EXPECT_EQ(received.back().second, "flood");
}

TEST_F(Udp,
       when_datagrams_wait_for_a_later_turn_then_the_loop_knows_their_age_until_they_are_read) {
  Duration age{0};
  int count = 0;
  const auto socket = *UdpSocket::open(loop, loopback(), [&](const Endpoint&, ByteView) {
    age = std::max(age, loop.backlog_age());
    for (const TimePoint end = loop.clock().now() + Duration(1); loop.clock().now() < end;) {
    }
    ++count;
  });
  for (int sent = 0; sent < 40; ++sent) {
    ASSERT_TRUE(socket->send(socket->local(), as_octets("work")));
  }
  ASSERT_TRUE(run_until(loop, [&] { return count == 40; }));
  EXPECT_GE(age, Duration(15));
  EXPECT_EQ(loop.backlog_age(), Duration(0));
}

TEST_F(Udp, when_a_reader_with_a_backlog_is_gone_then_an_idle_round_forgets_it) {
  loop.note_backlog(this, true);
  for (const TimePoint end = loop.clock().now() + Duration(2); loop.clock().now() < end;) {
  }
  EXPECT_GE(loop.backlog_age(), Duration(2));
  loop.run_once(Duration(0));
  EXPECT_EQ(loop.backlog_age(), Duration(0));
}

TEST_F(Udp, when_the_receiver_destroys_the_socket_then_the_rest_of_the_batch_is_dropped) {
  int calls = 0;
  std::unique_ptr<UdpSocket> socket;
  socket = *UdpSocket::open(loop, loopback(), [&](const Endpoint&, ByteView) {
    socket.reset();
    ++calls;
  });
  ASSERT_TRUE(socket->send(socket->local(), {}) && socket->send(socket->local(), {}));
  ASSERT_TRUE(run_until(loop, [&] { return calls > 0; }));
  EXPECT_EQ(calls, 1);
}

/// One end of a connection, which consumes whole lines and is destroyed when it closes.
struct LineEnd {
  std::unique_ptr<StreamConnection> stream;
  std::vector<std::string> lines;
  std::string closed;

  void start(std::unique_ptr<StreamConnection> connection, StreamLimits limits) {
    stream = std::move(connection);
    stream->start({.on_data = [this](ByteView input) { return take_line(as_text(input)); },
                   .on_closed =
                       [this](std::string_view cause) {
                         stream.reset();
                         closed = cause;
                       }},
                  limits);
  }

  std::size_t take_line(std::string_view input) {
    const std::size_t end = input.find('\n');
    if (end == std::string_view::npos) {
      return 0;
    }
    lines.emplace_back(input.substr(0, end));
    return end + 1;
  }
};

struct Stream : testing::Test {
  EventLoop loop;
  test::ScratchFolder folder;
  UnixPath file{folder.path("control.sock")};
  std::unique_ptr<StreamListener> listener;
  LineEnd client;
  LineEnd server;

  Result<std::unique_ptr<StreamListener>> listen(const StreamAddress& address,
                                                 StreamLimits limits = {}) {
    return listen_stream(loop, address, [this, limits](std::unique_ptr<StreamConnection> stream) {
      server.start(std::move(stream), limits);
    });
  }

  void connect(const StreamAddress& address, StreamLimits limits = {}) {
    listener = *listen(address, limits);
    client.start(*connect_stream(loop, listener->address()), {});
    ASSERT_TRUE(run_until(loop, [&] { return server.stream != nullptr; }));
  }
};

TEST_F(Stream, when_lines_come_in_pieces_then_unconsumed_input_is_kept) {
  for (const StreamAddress& address : {StreamAddress(file), StreamAddress(loopback())}) {
    server = {};
    connect(address);
    client.stream->send(as_octets("one\ntwo\nth"));
    ASSERT_TRUE(run_until(loop, [&] { return server.lines.size() == 2; }));
    client.stream->send(as_octets("ree\n"));
    client.stream.reset();
    ASSERT_TRUE(run_until(loop, [&] { return !server.closed.empty(); }));
    EXPECT_EQ(server.lines, (std::vector<std::string>{"one", "two", "three"}));
  }
}

TEST_F(Stream, when_output_exceeds_the_kernel_buffer_then_all_is_written_before_closing) {
  connect(file);
  const std::string line = std::string(9999, 'x') + '\n';
  std::size_t accepted = 0;
  while (server.stream->send(as_octets(line))) {
    ++accepted;
  }
  EXPECT_EQ(accepted, StreamLimits{}.output / line.size());
  server.stream->close_after_sending();
  EXPECT_FALSE(server.stream->send(as_octets("late")));
  ASSERT_TRUE(run_until(loop, [&] { return !client.closed.empty(); }));
  EXPECT_TRUE(client.lines == std::vector(accepted, std::string(9999, 'x')));
}

TEST_F(Stream, when_a_message_exceeds_the_input_limit_then_the_connection_is_closed) {
  connect(file, {.input = 100});
  client.stream->send(Bytes(101, 'x'));
  ASSERT_TRUE(run_until(loop, [&] { return !client.closed.empty(); }));
  EXPECT_PRED2(says, server.closed, "more than 100 octets");
}

TEST_F(Stream, when_the_peer_is_gone_then_writing_closes_without_sigpipe) {
  connect(file);
  client.stream.reset();
  server.stream->send(as_octets("anyone?\n"));
  ASSERT_TRUE(run_until(loop, [&] { return !server.closed.empty(); }));
  EXPECT_PRED2(says, server.closed, "Broken pipe");
}

TEST_F(Stream, when_nobody_listens_then_the_error_names_the_address_and_the_remedy) {
  EXPECT_PRED2(says, connect_stream(loop, file).error().message, file.path + ": No such file");
  const StreamAddress vacated = (*listen(loopback()))->address();
  client.start(*connect_stream(loop, vacated), {});
  ASSERT_TRUE(run_until(loop, [&] { return !client.closed.empty(); }));
  EXPECT_PRED2(says, client.closed,
               std::get<Endpoint>(vacated).to_string() + ": Connection refused; check that");
}

TEST_F(Stream, when_a_socket_file_is_stale_then_it_is_replaced_and_when_live_then_refused) {
  listener = *listen(file);
  EXPECT_PRED2(says, listen(file).error().message, "stop the program that uses it");

  const UnixPath stale{folder.path("stale.sock")};
  ASSERT_EQ(link(file.path.c_str(), stale.path.c_str()), 0);
  listener.reset();
  EXPECT_NE(access(file.path.c_str(), F_OK), 0);
  connect(stale);
  struct stat status{};
  ASSERT_EQ(stat(stale.path.c_str(), &status), 0);
  EXPECT_EQ(status.st_mode & 0777U, 0660U);
}

TEST_F(Stream, when_the_path_cannot_be_a_socket_then_the_error_says_why) {
  const UnixPath precious{folder.write("notes", "keep")};
  EXPECT_PRED2(says, listen(precious).error().message, "is not a socket");
  EXPECT_EQ(test::read_file(precious.path), "keep");
  EXPECT_PRED2(says, listen(UnixPath{folder.path("a/b")}).error().message, "create its folder");
  EXPECT_PRED2(says, listen(UnixPath{std::string(108, 'x')}).error().message, "1 to 107");
}

}  // namespace
}  // namespace sipigw::net
