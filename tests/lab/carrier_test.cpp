#include "sipigw/lab/carrier.hpp"

#include <gtest/gtest.h>

#include <utility>

#include "support/virtual_time.hpp"

namespace sipigw::lab {
namespace {

using namespace std::chrono_literals;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::Status;
using sipmsg::TransportAddress;
using Lines = std::vector<std::string>;

const TransportAddress here = *TransportAddress::parse("udp:127.0.0.1:5070");
const TransportAddress gateway = *TransportAddress::parse("udp:127.0.0.1:5060");
constexpr sipmsg::ServerTransactionId invite_id{7};

/// Keeps what the carrier sends, and its trace.
class Recorder final : public sipmsg::TransactionLayer, public Trace {
 public:
  void respond(sipmsg::ServerTransactionId, Message response) override {
    last = std::move(response);
  }
  sipmsg::ClientTransactionId send_request(Message request, const TransportAddress&,
                                           sipmsg::Owner sender) override {
    last = std::move(request);
    owner = sender;
    return sipmsg::ClientTransactionId(1);
  }
  void send_ack(Message ack, const TransportAddress&) override { last = std::move(ack); }
  void cancel(sipmsg::ClientTransactionId, sipmsg::Headers) override { cancelled = true; }
  std::optional<TransportAddress> local_address(const TransportAddress&) const override {
    return here;
  }
  void record(Flow flow, std::string_view summary) override {
    if (flow == Flow::sent) {
      lines.emplace_back(summary);
    }
  }

  Message last;
  sipmsg::Owner owner = 0;
  bool cancelled = false;
  Lines lines;
};

class LabCarrier : public testing::Test {
 protected:
  Lines sent() { return std::exchange(sip.lines, {}); }
  Lines after(Duration duration) {
    time.advance(duration);
    return sent();
  }
  Lines respond(Status status, const char* cseq) {
    Message response = Message::response(status);
    response.headers = {{"To", "<sip:gw@127.0.0.1>;tag=gw"}, {"CSeq", cseq}};
    carrier.on_response({}, sip.owner, response, sipmsg::ResponseOrigin::peer);
    return sent();
  }
  Lines receive(Method method, const std::string& number, const std::string& to_tag = "") {
    Message request = Message::request(method, "sip:" + number + "@127.0.0.1");
    request.headers = {{"From", "<sip:1@127.0.0.1>;tag=gw"},
                       {"To", "<sip:2@127.0.0.1>" + to_tag},
                       {"Call-ID", "call"},
                       {"CSeq", "1 " + request.method_text},
                       {"Contact", "<sip:127.0.0.1>"},
                       {"Content-Type", "application/sdp"}};
    request.body = "v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio 4000 RTP/AVP 18 0\r\n";
    carrier.on_request(invite_id, request, gateway, here);
    return sent();
  }

  test::VirtualTime time;
  Recorder sip;
  Carrier carrier{
      {.local = here, .gateway = gateway, .calls = {.calling = "+4940", .withheld = true}},
      sip,
      time.timers(),
      &sip};
};

TEST_F(LabCarrier, when_a_placed_call_is_answered_then_it_is_cleared_after_the_hold_time) {
  carrier.call("+4930");
  EXPECT_EQ(sent(), Lines{"INVITE +4930 [IAM]"});
  EXPECT_EQ(sip.last.headers.get("Privacy"), "id");
  EXPECT_EQ(sip.last.headers.get("From")->find("4940"), std::string::npos);
  EXPECT_EQ(respond(Status::ok, "1 INVITE"), Lines{"ACK"});
  EXPECT_EQ(after(999ms), Lines{});
  EXPECT_EQ(after(1ms), Lines{"BYE [REL]"});
  EXPECT_EQ(carrier.placed().in_progress(), 1U);
  respond(Status::ok, "2 BYE");
  EXPECT_EQ(carrier.placed().completed, 1U);
}

TEST_F(LabCarrier, when_nobody_answers_then_the_call_is_cancelled_and_has_failed) {
  carrier.call("+4930");
  after(30s);
  EXPECT_TRUE(sip.cancelled);
  respond(Status::request_terminated, "1 INVITE");
  EXPECT_EQ(to_string(carrier.placed()),
            "1 call, 0 completed, 1 failed, 0 in progress\n  1 failed: no answer");
}

TEST_F(LabCarrier, when_a_bye_overtakes_the_answer_then_the_invite_is_cancelled) {
  carrier.call("+4930");
  const std::string tag = ";tag=" + std::string(sip.last.from_tag());
  sent();
  EXPECT_EQ(receive(Method::bye, "2", tag), Lines{"200 OK [RLC]"});
  EXPECT_TRUE(sip.cancelled);
}

TEST_F(LabCarrier, when_a_call_comes_then_it_rings_and_is_answered_with_an_offered_codec) {
  EXPECT_EQ(receive(Method::invite, "+4940"), Lines{"180 Ringing [ACM]"});
  EXPECT_EQ(after(200ms), Lines{"200 OK [ANM]"});
  EXPECT_NE(sip.last.body.find("RTP/AVP 0\r\n"), std::string::npos);
  const std::string tag = ";tag=" + std::string(sip.last.to_tag());
  EXPECT_EQ(receive(Method::bye, "2", tag), Lines{"200 OK [RLC]"});
  EXPECT_EQ(carrier.received().completed, 1U);
  EXPECT_EQ(receive(Method::bye, "2", tag).at(0).substr(0, 3), "481");
}

TEST_F(LabCarrier, when_a_test_number_is_called_then_its_ending_decides) {
  EXPECT_EQ(receive(Method::invite, "+49001"), Lines{"404 Not Found [REL]"});
  EXPECT_EQ(receive(Method::invite, "+49017"), Lines{"486 Busy Here [REL]"});
  EXPECT_EQ(receive(Method::invite, "+49019"), Lines{"180 Ringing [ACM]"});
  EXPECT_EQ(after(60s), Lines{});
  carrier.on_cancel(invite_id, Message::request(Method::cancel, "sip:127.0.0.1"));
  EXPECT_EQ(sent(), Lines{"487 Request Terminated"});
  EXPECT_EQ(receive(Method::invite, "+49007"), Lines{"200 OK [CON]"});
  EXPECT_EQ(carrier.received().failed, 3U);
}

}  // namespace
}  // namespace sipigw::lab
