#include "daemon/dns/dns_locator.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"

namespace sipigw::daemon {
namespace {

using namespace std::chrono_literals;

struct Zone {
  std::map<std::string, std::vector<net::Resolver::Pointer>> pointers;
  std::map<std::string, std::vector<net::Resolver::Service>> services;
  std::map<std::string, std::string> addresses;
  bool fails = false;
  /// The names that have been asked for.
  std::vector<std::string> asked;
  std::deque<std::function<void()>> open_questions;
};

class ScriptedResolver final : public net::Resolver {
 public:
  explicit ScriptedResolver(Zone& zone) : zone_(zone) {}
  ~ScriptedResolver() override { zone_.open_questions.clear(); }

  void find_addresses(const std::string& host,
                      std::function<void(const Result<Addresses>&)> on_answer) override {
    const auto address = IpAddress::parse(zone_.addresses[host]);
    ask(host, address ? Addresses{{*address}, 30s} : Addresses{}, on_answer);
  }
  void find_services(const std::string& name,
                     std::function<void(const Result<std::vector<Service>>&)> on_answer) override {
    ask(name, zone_.services[name], on_answer);
  }
  void find_pointers(
      const std::string& name,
      const std::function<void(const Result<std::vector<Pointer>>&)>& on_answer) override {
    ask("NAPTR " + name, zone_.pointers[name], on_answer);
  }

 private:
  template <typename Records>
  void ask(const std::string& name, const Records& records,
           const std::function<void(const Result<Records>&)>& on_answer) {
    zone_.asked.push_back(name);
    zone_.open_questions.emplace_back([=, &zone = zone_] {
      on_answer(zone.fails ? Result<Records>(Error{"SERVFAIL"}) : records);
    });
  }

  Zone& zone_;
};

class Locator : public testing::Test {
 protected:
  Locator() {
    zone.addresses = {{"example.com", "192.0.2.10"},
                      {"server1.example.com", "192.0.2.1"},
                      {"server2.example.com", "192.0.2.2"}};
    listen_on({"udp", "tcp"});
  }

  void listen_on(std::initializer_list<std::string_view> transports) {
    std::vector<sipmsg::TransportAddress> listeners;
    for (const std::string_view transport : transports) {
      listeners.push_back(
          *sipmsg::TransportAddress::parse(fmt::format("{}:127.0.0.1:5060", transport)));
    }
    locator.configure(
        [this]() -> Result<std::unique_ptr<net::Resolver>> {
          if (!has_resolver) {
            return Error{"cannot start the DNS resolver"};
          }
          return std::unique_ptr<net::Resolver>(std::make_unique<ScriptedResolver>(zone));
        },
        listeners);
  }

  /// The answer joins `answers`.
  void ask(std::string_view uri) {
    locator.locate(*sipmsg::Uri::parse(uri), [this](const auto& servers) {
      std::string& text = answers.emplace_back();
      for (const sipmsg::TransportAddress& server : servers) {
        text.append(text.empty() ? "" : " ").append(server.to_string());
      }
    });
  }

  void let_dns_answer() {
    while (!zone.open_questions.empty()) {
      const auto answer = std::move(zone.open_questions.front());
      zone.open_questions.pop_front();
      answer();
    }
  }

  std::string servers_of(std::string_view uri) {
    answers.clear();
    ask(uri);
    let_dns_answer();
    return answers.size() == 1 ? answers.front() : "not one answer";
  }

  /// The example of RFC 3263 4.1, with one server for each transport.
  void serve_the_example() {
    zone.pointers["example.com"] = {{100, 50, "s", "SIP+D2U", "", "_sip._udp.example.com"},
                                    {50, 50, "s", "SIPS+D2T", "", "_sips._tcp.example.com"},
                                    {90, 50, "s", "SIP+D2T", "", "_sip._tcp.example.com"}};
    zone.services = {{"_sips._tcp.example.com", {{"server1.example.com", 5061}}},
                     {"_sip._tcp.example.com", {{"server1.example.com", 5070}}},
                     {"_sip._udp.example.com", {{"server2.example.com", 5080}}}};
  }

  using Texts = std::vector<std::string>;
  const std::string with_port = "sip:example.com:5070";
  const std::string its_server = "udp:192.0.2.10:5070";
  test::VirtualTime time;
  test::RecordingLog log;
  Zone zone;
  bool has_resolver = true;
  Texts answers;
  DnsLocator locator{time.timers(), log, 3263};
};

TEST_F(Locator, when_there_are_naptr_records_then_they_order_the_transports_that_we_have) {
  serve_the_example();
  EXPECT_EQ(servers_of("sip:user@example.com"), "tcp:192.0.2.1:5070 udp:192.0.2.2:5080");
  EXPECT_EQ(servers_of("sips:user@example.com"), "");
  listen_on({"udp", "tls"});
  EXPECT_EQ(servers_of("sip:user@example.com"), "tls:192.0.2.1:5061 udp:192.0.2.2:5080");
  EXPECT_EQ(servers_of("sips:user@example.com"), "tls:192.0.2.1:5061");
}

TEST_F(Locator, when_naptr_records_are_of_other_kinds_then_only_those_for_sip_count) {
  listen_on({"udp", "tls", "sctp-udp"});
  zone.pointers["example.com"] = {{1, 1, "u", "E2U+sip", "!^.*$!sip:a@b!", ""},
                                  {2, 1, "s", "SIPS+D2S", "", "_sips._sctp.school.edu"},
                                  {3, 2, "s", "SIP+D2U", "", "_sip._udp.school.edu"},
                                  {3, 1, "S", "sip+d2s", "", "_sip._sctp.school.edu"}};
  zone.services = {{"_sips._sctp.school.edu", {{"server1.example.com", 1}}},
                   {"_sip._udp.school.edu", {{"server1.example.com", 2}}},
                   {"_sip._sctp.school.edu", {{"server1.example.com", 3}}}};
  EXPECT_EQ(servers_of("sip:example.com"), "sctp:192.0.2.1:3 udp:192.0.2.1:2");
}

TEST_F(Locator, when_the_uri_has_a_transport_a_port_or_maddr_then_those_decide) {
  serve_the_example();
  listen_on({"udp", "tcp", "tls"});
  EXPECT_EQ(servers_of("sip:example.com;transport=UDP"), "udp:192.0.2.2:5080");
  EXPECT_EQ(servers_of("sip:example.com;transport=tls"), "tls:192.0.2.1:5061");
  EXPECT_EQ(servers_of("sip:example.com:5060"), "udp:192.0.2.10:5060");
  EXPECT_EQ(servers_of("sips:example.com:5062;transport=tcp"), "tls:192.0.2.10:5062");
  EXPECT_EQ(servers_of("sip:example.com:5060;maddr=Server2.example.com."), "udp:192.0.2.2:5060");
  EXPECT_EQ(servers_of("sip:example.com;maddr=192.0.2.7"), "udp:192.0.2.7:5060");
  EXPECT_EQ(servers_of("sip:example.com;transport=sctp"), "");
  EXPECT_EQ(servers_of("sip:example.com;maddr=a%0Ab"), "");
  EXPECT_EQ(std::ranges::count(zone.asked, "NAPTR example.com"), 0);
}

TEST_F(Locator, when_records_are_missing_then_srv_stands_in_for_naptr_and_the_address_for_srv) {
  EXPECT_EQ(servers_of("sip:example.com"), "udp:192.0.2.10:5060");
  EXPECT_EQ(servers_of("sip:example.com;transport=tcp"), "tcp:192.0.2.10:5060");
  zone.services["_sip._tcp.example.com"] = {{"server1.example.com", 5070}};
  time.advance(30s);
  EXPECT_EQ(servers_of("sip:example.com"), "tcp:192.0.2.1:5070");
  zone.services["_sip._tcp.example.com"] = {{".", 0}};
  EXPECT_EQ(servers_of("sip:example.com;transport=tcp"), "");
}

TEST_F(Locator, when_srv_records_have_priorities_and_weights_then_each_answer_is_drawn_by_them) {
  zone.services["_sip._udp.example.com"] = {{"example.com", 3, 20, 100},
                                            {"server1.example.com", 1, 10, 10},
                                            {"server2.example.com", 2, 10, 90}};
  std::map<std::string, int> drawn;
  for (int round = 0; round < 400; ++round) {
    ++drawn[servers_of("sip:example.com;transport=udp")];
  }
  EXPECT_EQ(drawn.size(), 2U);
  EXPECT_NEAR(drawn["udp:192.0.2.1:1 udp:192.0.2.2:2 udp:192.0.2.10:3"], 40, 20);
  EXPECT_NEAR(drawn["udp:192.0.2.2:2 udp:192.0.2.1:1 udp:192.0.2.10:3"], 360, 20);
}

TEST_F(Locator, when_many_ask_then_dns_is_asked_once_until_the_record_expires) {
  ask(with_port);
  ask("sip:other@EXAMPLE.com:5070;lr");
  let_dns_answer();
  zone.addresses["example.com"] = "192.0.2.11";
  time.advance(29s);
  ask(with_port);
  EXPECT_EQ(answers, Texts(3, its_server));
  EXPECT_EQ(zone.asked.size(), 1U);
  time.advance(1s);
  EXPECT_EQ(servers_of(with_port), "udp:192.0.2.11:5070");
}

TEST_F(Locator, when_a_name_has_no_address_then_that_is_remembered_for_a_while) {
  EXPECT_EQ(servers_of("sip:new.example.com:5070"), "");
  EXPECT_TRUE(log.mentions("next hop udp:new.example.com:5070: it has no address"));
  zone.addresses["new.example.com"] = "192.0.2.10";
  EXPECT_EQ(servers_of("sip:new.example.com:5070"), "");
  time.advance(DnsLocator::pause_after_failure);
  EXPECT_EQ(servers_of("sip:new.example.com:5070"), its_server);
}

TEST_F(Locator, when_dns_fails_then_the_last_servers_stand_in) {
  serve_the_example();
  const std::string servers = servers_of("sip:example.com");
  time.advance(1h);
  zone.fails = true;
  EXPECT_EQ(servers_of("sip:example.com"), servers);
  EXPECT_TRUE(log.mentions("SERVFAIL"));
}

TEST_F(Locator, when_dns_is_silent_then_one_second_is_waited_and_a_late_answer_still_serves) {
  ask(with_port);
  time.advance(999ms);
  EXPECT_TRUE(answers.empty());
  time.advance(1ms);
  ask(with_port);
  let_dns_answer();
  ask(with_port);
  time.advance(1min);
  ask(with_port);
  time.advance(1s);
  EXPECT_EQ(answers, (Texts{"", "", its_server, its_server}));
}

TEST_F(Locator, when_a_reload_comes_between_then_the_new_resolver_answers_those_who_wait) {
  ask(with_port);
  zone.addresses["example.com"] = "192.0.2.11";
  listen_on({"udp"});
  let_dns_answer();
  time.advance(1s);
  EXPECT_EQ(answers, Texts{"udp:192.0.2.11:5070"});
}

TEST_F(Locator, when_no_resolver_can_be_opened_then_the_answer_comes_at_once_and_the_log_says_why) {
  ask(with_port);
  has_resolver = false;
  listen_on({"udp"});
  ask("sip:server1.example.com:5070");
  EXPECT_EQ(answers, Texts(2, ""));
  EXPECT_TRUE(log.mentions("cannot start the DNS resolver"));
  has_resolver = true;
  time.advance(DnsLocator::pause_after_failure);
  EXPECT_EQ(servers_of(with_port), its_server);
}

TEST_F(Locator, when_an_answer_asks_again_then_that_question_does_not_overtake_earlier_ones) {
  std::string order;
  const auto uri = *sipmsg::Uri::parse(with_port);
  locator.locate(uri, [&](const auto&) {
    order += "1";
    locator.locate(uri, [&](const auto&) { order += "3"; });
  });
  locator.locate(uri, [&](const auto&) { order += "2"; });
  let_dns_answer();
  EXPECT_EQ(order, "123");
}

TEST_F(Locator, when_too_many_names_or_requests_wait_then_further_ones_are_answered_at_once) {
  for (std::size_t name = 0; name < DnsLocator::most_searches + 5; ++name) {
    ask(fmt::format("sip:n{}.test:5060", name));
  }
  EXPECT_EQ(zone.asked.size(), DnsLocator::most_searches);
  EXPECT_EQ(answers.size(), 5U);
  for (std::size_t more = 0; more < DnsLocator::most_waiters; ++more) {
    ask("sip:n0.test:5060");
  }
  const std::size_t asked = DnsLocator::most_searches + 5 + DnsLocator::most_waiters;
  EXPECT_LE(asked - answers.size(), DnsLocator::most_waiters);
  time.advance(DnsLocator::patience);
  EXPECT_EQ(answers.size(), asked);
}

TEST_F(Locator, when_the_cache_is_full_then_the_name_that_was_used_longest_ago_goes) {
  servers_of(with_port);
  servers_of("sip:server1.example.com:5070");
  for (std::size_t name = 0; name < DnsLocator::most_names; ++name) {
    servers_of(with_port);
    servers_of(fmt::format("sip:n{}.test:5060", name));
  }
  zone.asked.clear();
  servers_of(with_port);
  servers_of("sip:server1.example.com:5070");
  EXPECT_EQ(zone.asked, Texts{"server1.example.com"});
}

}  // namespace
}  // namespace sipigw::daemon
