#include "sipigw/ops/control.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <list>
#include <optional>
#include <thread>

#include "sipigw/net/stream.hpp"
#include "support/recording_log.hpp"
#include "support/run_until.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::ops {
namespace {

using namespace std::chrono_literals;

TEST(JsonText, when_parsed_and_dumped_then_values_and_order_are_kept) {
  const std::string text = R"({"z": [1, -2, true, null, {}], "a": {"b": "\"\\\n\u00e9"}})";
  EXPECT_EQ(Json::parse(text)->dump(), text);
}

TEST(JsonText, when_text_is_not_utf8_or_holds_controls_then_the_dump_is_printable_ascii) {
  EXPECT_EQ(Json("\xff\x1b\x7f").dump(), R"("\ufffd\u001b\u007f")");
}

TEST(JsonText, when_the_text_is_broken_or_too_deep_then_it_is_an_error) {
  for (const char* text : {"", "{", "1 2", "\"\xff\"", "1e999"}) {
    EXPECT_FALSE(Json::parse(text)) << text;
  }
  EXPECT_TRUE(Json::parse(std::string(64, '[') + std::string(64, ']')));
  EXPECT_EQ(Json::parse(std::string(65, '[') + std::string(65, ']')).error().message,
            "not valid JSON: it is nested too deeply");
}

class Control : public testing::Test {
 protected:
  struct Client {
    std::unique_ptr<net::StreamConnection> connection;
    std::string received;
    bool closed = false;
  };

  void serve(ControlLimits limits = {.client_time = 60s}) {
    server = *ControlServer::open(
        loop, path,
        {{"echo", [](const Json& request) { return request["text"]; }},
         {"fail", [](const Json&) { return Error{"no such trunk"}; }},
         {"long", [](const Json&) { return Json(std::string(1'000'000, 'x')); }}},
        log, limits);
  }

  Client& connect(std::string_view request) {
    Client& client = clients.emplace_back(Client{*net::connect_stream(loop, net::UnixPath{path})});
    client.connection->start({.on_data =
                                  [&client](ByteView input) {
                                    client.received += as_text(input);
                                    return input.size();
                                  },
                              .on_closed = [&client](std::string_view) { client.closed = true; }},
                             {});
    client.connection->send(as_octets(request));
    return client;
  }

  std::string reply_to(std::string_view request) {
    const Client& client = connect(request);
    EXPECT_TRUE(test::run_until(loop, [&] { return client.closed; }));
    return client.received;
  }

  Result<Json> ask_for(const char* command) {
    std::optional<Result<Json>> result;
    std::atomic<bool> done = false;
    std::thread asker([&] {
      result = ask(path, Json::object({{"command", command}}), 30s);
      done = true;
    });
    EXPECT_TRUE(test::run_until(loop, [&] { return done.load(); }));
    asker.join();
    return *result;
  }

  test::ScratchFolder folder;
  std::string path = folder.path("control.sock");
  test::RecordingLog log;
  net::EventLoop loop;
  std::unique_ptr<ControlServer> server;
  std::list<Client> clients;
};

TEST_F(Control, when_a_request_comes_then_one_line_answers_it) {
  serve();
  EXPECT_EQ(reply_to("{\"command\": \"echo\", \"text\": \"hi\"}\r\nmore\n"),
            "{\"result\": \"hi\"}\n");
}

TEST_F(Control, when_a_request_is_bad_then_it_is_answered_and_logged) {
  serve();
  EXPECT_EQ(reply_to("\xff\n"),
            "{\"error\": \"the request is not valid JSON: its syntax fails at character 1\"}\n");
  EXPECT_EQ(reply_to("{\"command\": 5}\n"),
            "{\"error\": \"unknown command ''; this daemon has echo, fail, long\"}\n");
  EXPECT_EQ(reply_to(std::string(4097, ' ')),
            "{\"error\": \"the request is longer than 4096 octets\"}\n");
  EXPECT_EQ(log.lines.size(), 3U);
}

TEST_F(Control, when_a_client_stays_silent_then_it_is_closed) {
  serve({.client_time = 1ms});
  EXPECT_EQ(reply_to("{"), "");
}

TEST_F(Control, when_too_many_clients_connect_then_the_last_is_told_until_one_leaves) {
  serve({.clients = 1, .client_time = 60s});
  Client& first = connect("");
  EXPECT_EQ(ask_for("long").error().message, "too many clients are connected; try again");
  first.connection->send(as_octets("\n"));
  ASSERT_TRUE(test::run_until(loop, [&] { return first.closed; }));
  EXPECT_TRUE(ask_for("long"));
}

TEST_F(Control, when_asked_then_the_result_or_the_error_comes_back) {
  serve();
  EXPECT_EQ(ask_for("long")->text().size(), 1'000'000U);
  EXPECT_EQ(ask_for("fail").error().message, "no such trunk");
}

TEST_F(Control, when_a_reply_passes_its_limit_then_an_error_takes_its_place) {
  serve({.reply_size = 1000, .client_time = 60s});
  EXPECT_EQ(ask_for("long").error().message, "the reply is too large; ask for less");
}

TEST_F(Control, when_the_daemon_does_not_answer_then_asking_times_out) {
  serve();
  EXPECT_NE(ask(path, {}, 5ms).error().message.find("did not answer within 5 ms"),
            std::string::npos);
}

TEST_F(Control, when_there_is_no_daemon_then_the_error_has_the_remedy) {
  EXPECT_EQ(
      ask(path, {}, 30s).error().message,
      "no daemon answers: cannot connect to " + path +
          ": No such file or directory; start sipigw, or name its node.control_socket with -s");
}

}  // namespace
}  // namespace sipigw::ops
