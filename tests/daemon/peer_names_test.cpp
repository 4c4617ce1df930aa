#include "daemon/dns/peer_names.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/virtual_time.hpp"

namespace sipigw::daemon {
namespace {

using namespace std::chrono_literals;

class NameLookups : public testing::Test {
 protected:
  using Addresses = net::Resolver::Addresses;
  using Questions = std::deque<std::function<void(const Result<Addresses>&)>>;

  struct ScriptedResolver final : net::Resolver {
    explicit ScriptedResolver(Questions& open) : questions(open) {}

    void find_addresses(const std::string& /*host*/, Questions::value_type on_answer) override {
      questions.push_back(std::move(on_answer));
    }
    void find_services(
        const std::string& /*name*/,
        std::function<void(const Result<std::vector<Service>>&)> /*on_answer*/) override {
      ADD_FAILURE() << "a peer with a port needs no SRV record";
    }

    Questions& questions;
  };

  void load(std::size_t count) {
    std::vector<call::SipInterconnect> interconnects(1);
    for (std::size_t number = 0; number < count; ++number) {
      interconnects[0].named_peers.push_back(
          {.host = fmt::format("sbc{}.test", number), .port = 5060});
    }
    questions.clear();
    const auto report = [this](const std::string&, std::size_t, const PeerNames::Found& found) {
      reported = found ? "" : "failure";
      for (const call::FoundPeer& peer : found ? *found : std::vector<call::FoundPeer>()) {
        reported += peer.endpoint.address.to_string() + " ";
      }
    };
    names = std::make_unique<PeerNames>(std::make_unique<ScriptedResolver>(questions),
                                        interconnects, time.timers(), report, names.get());
  }

  std::string after_answer(const Addresses& answer) {
    time.advance(1min);
    const auto question = questions.at(0);
    questions.pop_front();
    question(answer);
    return reported;
  }

  const IpAddress ipv4 = *IpAddress::parse("127.0.0.1");
  const IpAddress ipv6 = *IpAddress::parse("::1");
  const Error servfail{"SERVFAIL"};
  test::VirtualTime time;
  Questions questions;
  std::string reported;
  std::unique_ptr<PeerNames> names;
};

TEST_F(NameLookups, when_one_family_fails_then_its_addresses_stay_even_over_a_reload) {
  load(1);
  EXPECT_EQ(after_answer({.addresses = {ipv4}, .ipv6_failure = servfail}), "127.0.0.1 ");
  EXPECT_EQ(after_answer({.addresses = {ipv6}, .ipv4_failure = servfail}), "::1 127.0.0.1 ");
  load(1);
  EXPECT_EQ(after_answer({.ipv4_failure = servfail}), "127.0.0.1 ");
  EXPECT_EQ(after_answer({.ipv6_failure = servfail}), "");
  EXPECT_EQ(after_answer({.ipv6_failure = servfail}), "failure");
}

TEST_F(NameLookups, when_there_are_thousands_then_they_begin_a_few_at_a_time) {
  load(3000);
  EXPECT_EQ(questions.size(), PeerNames::lookups_per_step);
  time.advance(PeerNames::step);
  EXPECT_EQ(questions.size(), 2 * PeerNames::lookups_per_step);
  time.advance(2s);
  EXPECT_EQ(questions.size(), 3000U);
}

struct Records {
  Result<std::vector<net::Resolver::Pointer>> pointers =
      std::vector<net::Resolver::Pointer>{{1, 1, "s", "SIPS+D2T", "", "_sips._tcp.a.test"},
                                          {2, 1, "s", "SIP+D2U", "", "_sip._udp.a.test"}};
  std::map<std::string, std::string> targets{{"_sips._tcp.a.test", "tls.test"},
                                             {"_sip._udp.a.test", "udp.test"}};
  std::string failing;
};

class TransportChoice : public testing::Test {
 protected:
  struct RecordResolver final : net::Resolver {
    explicit RecordResolver(const Records& served) : zone(served) {}

    void find_pointers(
        const std::string& /*name*/,
        const std::function<void(const Result<std::vector<Pointer>>&)>& on_answer) override {
      on_answer(zone.pointers);
    }
    void find_services(
        const std::string& name,
        std::function<void(const Result<std::vector<Service>>&)> on_answer) override {
      std::vector<Service> found;
      if (zone.targets.contains(name)) {
        found.push_back({zone.targets.at(name), 5070});
      }
      due.emplace_back([=, fails = name == zone.failing] {
        on_answer(fails ? Result<std::vector<Service>>(Error{"SERVFAIL"}) : found);
      });
    }
    void find_addresses(const std::string& host,
                        std::function<void(const Result<Addresses>&)> on_answer) override {
      due.emplace_back([=, fails = host == zone.failing] {
        on_answer(fails ? Result<Addresses>(Error{"SERVFAIL"})
                        : Addresses{.addresses = {*IpAddress::parse("127.0.0.1")}});
      });
    }

    const Records& zone;
    std::deque<std::function<void()>> due;
  };

  std::string first_lookup() {
    std::vector<call::SipInterconnect> interconnects(1);
    interconnects[0].named_peers.push_back(
        {.host = "a.test", .choices = {sipmsg::Transport::udp, sipmsg::Transport::tls}});
    auto owned = std::make_unique<RecordResolver>(zone);
    resolver = owned.get();
    const auto report = [this](const std::string&, std::size_t, const PeerNames::Found& found) {
      reported = found ? via_name(found->at(0).transport.value()) : "failure";
    };
    names = std::make_unique<PeerNames>(std::move(owned), interconnects, time.timers(), report,
                                        nullptr);
    return next_lookup();
  }

  std::string next_lookup() {
    reported.clear();
    time.advance(1min);
    for (; !resolver->due.empty(); resolver->due.pop_front()) {
      resolver->due.front()();
    }
    return reported;
  }

  test::VirtualTime time;
  Records zone;
  RecordResolver* resolver = nullptr;
  std::string reported;
  std::unique_ptr<PeerNames> names;
};

TEST_F(TransportChoice, when_a_question_about_the_preferred_one_fails_then_the_next_is_not_taken) {
  for (const char* const name : {"_sips._tcp.a.test", "tls.test"}) {
    zone.failing = name;
    EXPECT_EQ(first_lookup(), "failure") << name;
  }
  zone.failing = "_sip._udp.a.test";
  EXPECT_EQ(first_lookup(), "TLS");
  zone.failing.clear();
  zone.pointers = Error{"SERVFAIL"};
  EXPECT_EQ(first_lookup(), "failure");
}

TEST_F(TransportChoice, when_the_preferred_one_has_no_records_then_that_answer_outlasts_a_failure) {
  zone.targets.erase("_sips._tcp.a.test");
  EXPECT_EQ(first_lookup(), "UDP");
  zone.failing = "_sips._tcp.a.test";
  zone.pointers = Error{"SERVFAIL"};
  EXPECT_EQ(next_lookup(), "UDP");
}

// RFC 3403 4.1
TEST_F(TransportChoice, when_a_naptr_record_has_expression_and_replacement_then_it_is_ignored) {
  zone.pointers->front().expression = "!.*!sip:b.test!";
  EXPECT_EQ(first_lookup(), "UDP");
}

}  // namespace
}  // namespace sipigw::daemon
