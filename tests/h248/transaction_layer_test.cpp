#include "sipigw/h248/transaction_layer.hpp"

#include <gtest/gtest.h>

#include "h248/recording_sender.hpp"
#include "support/recording_log.hpp"
#include "support/virtual_time.hpp"

namespace sipigw::h248 {
namespace {

using namespace std::chrono_literals;
using test::Texts;

class Transactions : public testing::Test, private TransactionUser {
 protected:
  TransactionId request() {
    return layer.request(single_command(ContextId(1), {CommandKind::subtract, "t"}),
                         [this](const Reply* reply) {
                           events.push_back(reply ? summarize({1, "", {*reply}}) : "timed out");
                         });
  }
  void reply_to(std::uint32_t id) {
    layer.reply({TransactionId(id), single_command(null_context, {CommandKind::notify, "t"})});
  }
  void receive(const std::string& body) { layer.receive(as_octets("!/2 <peer> " + body)); }
  void receive_request(std::uint32_t id) { receive(fmt::format("T={}{{C=-{{N=t}}}}", id)); }
  Texts sent() { return wire.take_bodies(); }

  const std::string our_request = "T=100{C=1{S=t}}";
  test::VirtualTime time;
  test::RecordingLog log;
  test::RecordingSender wire;
  Texts events;
  TransactionLayer layer{{.peer_name = "mgw1",
                          .mid = "<us>",
                          .max_version = 2,
                          .style = {TokenForm::compact},
                          .transactions = {.pending_limit = 2, .max_kept_replies = 4},
                          .first_transaction_id = 100},
                         *this,
                         wire,
                         time.timers(),
                         log};

 private:
  void on_request(const Request& request) override {
    events.push_back("request " + std::to_string(request.id.value));
  }
  void on_late_reply(const Reply& /*reply*/) override { events.emplace_back("late"); }
  void on_message_error(const ErrorDescriptor& error) override {
    events.push_back(to_string(error));
  }
};

TEST_F(Transactions, when_nothing_answers_then_the_request_is_repeated_ever_slower_and_fails) {
  request();
  EXPECT_EQ(sent(), Texts{our_request});
  for (const Duration interval : {200ms, 400ms, 800ms, 1000ms, 1000ms, 1000ms}) {
    time.advance(interval - 1ms);
    EXPECT_EQ(sent(), Texts{});
    time.advance(1ms);
    EXPECT_EQ(sent(), Texts{our_request});
  }
  time.advance(599ms);
  EXPECT_EQ(events, Texts{});
  time.advance(1ms);
  EXPECT_EQ(events, Texts{"timed out"});
  EXPECT_EQ(layer.counters().retransmissions, 6U);
  EXPECT_EQ(time.timers().running_count(), 0U);
}

TEST_F(Transactions, when_a_reply_comes_twice_then_it_is_delivered_once_and_acknowledged_twice) {
  request();
  receive("P=100{IA,C=1{S=t}}");
  receive("P=100{IA,C=1{S=t}}");
  EXPECT_EQ(events, Texts{"Reply Subtract t"});
  EXPECT_EQ(sent(), (Texts{our_request, "K{100}", "K{100}"}));
  EXPECT_EQ(layer.counters().unmatched_replies, 1U);
  EXPECT_EQ(time.timers().running_count(), 0U);
}

TEST_F(Transactions, when_a_reply_follows_a_time_out_or_a_cancel_then_it_is_reported_late_once) {
  request();
  layer.cancel(request());
  time.advance(5s);
  receive("P=100{C=1{S=t}} P=100{C=1{S=t}} P=101{C=1{S=t}} P=7{C=1{S=t}}");
  EXPECT_EQ(events, (Texts{"timed out", "late", "late"}));
}

TEST_F(Transactions, when_the_peer_sends_pending_then_we_wait_longer_and_acknowledge_the_reply) {
  request();
  for (int round = 0; round < 2; ++round) {
    receive("PN=100{}");
    time.advance(4s);
  }
  receive("P=100{C=1{S=t}} PN=100{}");
  EXPECT_EQ(events, Texts{"Reply Subtract t"});
  EXPECT_EQ(sent(), (Texts{our_request, our_request, our_request, "K{100}"}));
}

TEST_F(Transactions, when_pendings_pass_the_limit_then_the_request_fails) {
  request();
  receive("PN=100{} PN=100{}");
  EXPECT_EQ(events, Texts{});
  receive("PN=100{}");
  EXPECT_EQ(events, Texts{"timed out"});
}

TEST_F(Transactions, when_segments_come_in_any_order_then_each_is_confirmed_and_they_are_joined) {
  request();
  receive("P=100/3/END{C=1{S=c}} P=100/1{C=1{S=a}} P=100/1{C=1{S=a}}");
  EXPECT_EQ(events, Texts{});
  receive("P=100/2{C=1{S=b}}");
  EXPECT_EQ(events, Texts{"Reply Subtract a, Subtract b, Subtract c"});
  EXPECT_EQ(sent(), (Texts{our_request, "SM=100/3/&", "SM=100/1", "SM=100/1", "SM=100/2"}));
}

TEST_F(Transactions, when_a_request_is_repeated_then_the_kept_reply_answers_it_for_30_seconds) {
  receive_request(1);
  reply_to(1);
  time.advance(29999ms);
  receive_request(1);
  EXPECT_EQ(wire.take(), Texts(2, "!/2 <us>\nP=1{C=-{N=t}}"));
  EXPECT_EQ(events, Texts{"request 1"});
  time.advance(1ms);
  receive_request(1);
  EXPECT_EQ(events, Texts(2, "request 1"));
}

TEST_F(Transactions, when_a_reply_is_acknowledged_then_a_repeated_request_is_dropped) {
  receive_request(1);
  reply_to(1);
  receive("K{0-4294967295}");
  receive_request(1);
  EXPECT_EQ(sent().size(), 1U);
  EXPECT_EQ(events, Texts{"request 1"});
}

TEST_F(Transactions, when_too_many_replies_are_kept_then_the_oldest_goes) {
  for (const std::uint32_t id : {1U, 2U, 3U, 4U, 5U, 2U, 1U}) {
    receive_request(id);
    reply_to(id);
  }
  EXPECT_EQ(layer.counters().duplicate_requests, 1U);
  EXPECT_EQ(events.back(), "request 1");
}

TEST_F(Transactions, when_a_request_is_repeated_before_our_reply_then_it_gets_pending) {
  receive_request(1);
  receive_request(1);
  reply_to(1);
  EXPECT_EQ(sent(), (Texts{"PN=1{}", "P=1{IA,C=-{N=t}}"}));
}

TEST_F(Transactions, when_we_would_pass_the_pending_limit_then_the_request_gets_506) {
  for (int round = 0; round < 4; ++round) {
    receive_request(1);
  }
  reply_to(1);
  EXPECT_EQ(sent(), (Texts{"PN=1{}", "PN=1{}", "P=1{IA,ER=506{\"Too many Pendings\"}}"}));
}

TEST_F(Transactions, when_a_rebooted_peer_reuses_an_id_to_register_then_it_is_no_duplicate) {
  for (const char* const second : {"01", "01", "09"}) {
    receive(fmt::format("T=1{{C=-{{SC=ROOT{{SV{{MT=RS,20240101T0000{}00}}}}}}}}", second));
    reply_to(1);
  }
  EXPECT_EQ(events, Texts(2, "request 1"));
}

TEST_F(Transactions, when_a_reply_exceeds_a_datagram_then_533_goes_instead) {
  receive_request(1);
  layer.reply({TransactionId(1),
               single_command(null_context, {CommandKind::notify, std::string(70000, 't')})});
  EXPECT_TRUE(sent().at(0).starts_with("P=1{ER=533{"));
}

TEST_F(Transactions, when_a_request_is_malformed_then_the_error_says_where) {
  for (const auto& [text, answer] : std::vector<std::pair<std::string, std::string>>{
           {"!/1 <a> Hello", "ER=400{"},
           {"!/9 <a> T=1{C=-{N=t}}", "ER=406{"},
           {"!/3 <a> T=1{C=-{N=t}}", "P=1{ER=406{"},
           {"!/1 <a> T=x{C=-{N=t}}", "P=0{ER=403{"},
           {"!/1 <a> T=2{C=-{N=t}", "P=2{ER=403{"},
           {"!/1 <a> T=3{C=x{N=t}}", "P=3{ER=422{"},
           {"!/1 <a> T=4{C=-{N=t{?}}}", "P=4{ER=442{"},
       }) {
    layer.receive(as_octets(text));
    EXPECT_EQ(sent().at(0).substr(0, answer.size()), answer) << text;
  }
  EXPECT_EQ(events, Texts{});
  EXPECT_EQ(layer.counters().malformed_messages, 6U);
  EXPECT_TRUE(log.mentions("malformed H.248 message from mgw1: line 1: expected a context id"));
}

TEST_F(Transactions, when_an_answer_or_foreign_data_is_bad_then_nothing_is_sent_back) {
  for (const std::string_view text :
       {"!/1 <a> ER=400{\"x", "!/9 <a> ER=406{}", "!/1 <a> P=1{C=1{", "!/1 <a> P=1{ER=403{}}}",
        "!/1 <a> K{x}", "\x30\x82\x01", "", "!/1 <a> ER=400{}", "!/1 <a> P=0{ER=403{}}"}) {
    layer.receive(as_octets(text));
  }
  EXPECT_EQ(sent(), Texts{});
  EXPECT_EQ(events, (Texts{"error 400", "error 403"}));
  EXPECT_EQ(layer.counters().malformed_messages, 7U);
}

TEST_F(Transactions, when_a_fault_follows_whole_transactions_then_those_still_count) {
  request();
  receive("P=100{C=1{S=t}} T=1{C=-{N=t}} T=2{");
  EXPECT_EQ(events, (Texts{"Reply Subtract t", "request 1"}));
  EXPECT_TRUE(sent().back().starts_with("P=2{ER=403{"));
}

}  // namespace
}  // namespace sipigw::h248
