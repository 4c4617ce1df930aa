#include "sipigw/dialog/dialog.hpp"

#include <gtest/gtest.h>

namespace sipigw::dialog {
namespace {

using sipmsg::Headers;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::Status;

Message invite() {
  Message request = Message::request(Method::invite, "sip:bob@192.0.2.2");
  request.headers = {{"f", "Alice <sip:alice@a.example>;tag=a"},
                     {"t", "sip:bob@b.example"},
                     {"i", "call"},
                     {"CSeq", "7 INVITE"},
                     {"m", "<sip:%61lice@192.0.2.1:5070;transport=tcp>;expires=9"}};
  return request;
}

Message response(Status status, std::string_view tag, std::string_view contact) {
  Message message = Message::response(status);
  message.headers = invite().headers;
  message.set_to_tag(tag);
  message.headers.set("Contact", contact);
  return message;
}

Message with(Message message, std::string_view name, std::string_view value) {
  message.headers.add(name, value);
  return message;
}

std::string next_hop_of(const Dialog& dialog) {
  const auto hop = dialog.next_hop();
  return hop ? hop->to_string() : "none";
}

TEST(Dialog, when_we_are_uas_then_our_requests_swap_the_parties) {
  Dialog dialog = *Dialog::as_uas(invite(), "b");
  const Message bye = dialog.make_request(Method::bye);
  EXPECT_EQ(bye.request_uri, "sip:%61lice@192.0.2.1:5070;transport=tcp");
  EXPECT_EQ(bye.headers, (Headers{{"Max-Forwards", "70"},
                                  {"From", "sip:bob@b.example;tag=b"},
                                  {"To", "Alice <sip:alice@a.example>;tag=a"},
                                  {"Call-ID", "call"},
                                  {"CSeq", "1 BYE"}}));
  EXPECT_EQ(next_hop_of(dialog), "tcp:192.0.2.1:5070");
}

TEST(Dialog, when_request_cannot_make_a_dialog_then_error_names_the_header) {
  for (const char* name : {"Contact", "Call-ID", "From", "To", "CSeq"}) {
    Message request = invite();
    request.headers.remove(name);
    EXPECT_NE(Dialog::as_uas(request, "b").error().message.find(name), std::string::npos) << name;
  }
  for (const char* contact : {"*", "<tel:+4930>"}) {
    Message request = invite();
    request.headers.set("Contact", contact);
    EXPECT_FALSE(Dialog::as_uas(request, "b")) << contact;
  }
}

TEST(Dialog, when_we_are_uac_then_ack_keeps_the_invite_cseq_and_requests_count_on) {
  Dialog dialog = *Dialog::as_uac(invite(), response(Status::ok, "b", "sip:192.0.2.9;expires=1"));
  EXPECT_EQ(dialog.make_request(Method::prack).headers.get("CSeq"), "8 PRACK");
  const Message ack = dialog.make_ack(7);
  EXPECT_EQ(ack.request_uri, "sip:192.0.2.9");
  EXPECT_EQ(ack.headers.get("CSeq"), "7 ACK");
  EXPECT_EQ(ack.from_tag(), "a");
  EXPECT_EQ(ack.to_tag(), "b");
  EXPECT_EQ(dialog.make_request(Method::bye).headers.get("CSeq"), "9 BYE");
  EXPECT_EQ(next_hop_of(dialog), "udp:192.0.2.9:5060");
}

TEST(Dialog, when_2xx_has_no_usable_contact_then_the_request_uri_is_the_target) {
  EXPECT_EQ(Dialog::as_uac(invite(), response(Status::ok, "b", "junk"))->remote_target,
            "sip:bob@192.0.2.2");
}

TEST(Dialog, when_proxies_record_route_then_uas_keeps_their_order_and_uac_reverses_it) {
  const auto routed = [](Message message) {
    return with(with(std::move(message), "Record-Route", "<sip:192.0.2.31;lr>,<sip:p2;lr>;x=1"),
                "Record-Route", "<sip:p3.example;lr>");
  };
  Dialog uas = *Dialog::as_uas(routed(invite()), "b");
  const Message bye = uas.make_request(Method::bye);
  EXPECT_EQ(bye.request_uri, uas.remote_target);
  EXPECT_EQ(bye.headers.get("Route"), "<sip:192.0.2.31;lr>, <sip:p2;lr>;x=1, <sip:p3.example;lr>");
  EXPECT_EQ(next_hop_of(uas), "udp:192.0.2.31:5060");

  const Dialog uac =
      *Dialog::as_uac(invite(), routed(response(Status::ok, "b", "<sip:192.0.2.9>")));
  EXPECT_EQ(uac.make_ack(7).headers.get("Route"),
            "<sip:p3.example;lr>, <sip:p2;lr>;x=1, <sip:192.0.2.31;lr>");
  EXPECT_EQ(next_hop_of(uac), "none");
}

// The example of RFC 3261 12.2.1.1
TEST(Dialog, when_first_proxy_is_a_strict_router_then_it_takes_the_request_uri) {
  Dialog dialog{
      .remote_target = "sip:user@remoteua",
      .route_set = "<sip:proxy1;method=INVITE?a=b>,<sip:proxy2>,<sip:proxy3;lr>,<sip:proxy4>"};
  const Message request = dialog.make_request(Method::info);
  EXPECT_EQ(request.request_uri, "sip:proxy1");
  EXPECT_EQ(request.headers.get("Route"),
            "<sip:proxy2>, <sip:proxy3;lr>, <sip:proxy4>, <sip:user@remoteua>");
}

TEST(Dialog, when_early_dialog_is_confirmed_then_routes_change_and_cseq_stays) {
  Dialog dialog = *Dialog::as_uac(
      invite(), with(response(Status::ringing, "b", "<sip:early>"), "Record-Route", "<sip:p;lr>"));
  dialog.make_request(Method::prack);
  dialog.confirm(response(Status::ok, "b", "<sip:final>"));
  EXPECT_EQ(dialog.route_set, "");
  EXPECT_EQ(dialog.remote_target, "sip:final");
  EXPECT_EQ(dialog.local_cseq, 8U);
}

TEST(Dialog, when_target_is_refreshed_then_the_route_set_stays) {
  Dialog dialog = *Dialog::as_uas(with(invite(), "Record-Route", "<sip:p;lr>"), "b");
  dialog.refresh_target({.headers = {{"Contact", "<sip:moved>"}, {"Record-Route", "<sip:q;lr>"}}});
  dialog.refresh_target({});
  EXPECT_EQ(dialog.remote_target, "sip:moved");
  EXPECT_EQ(dialog.route_set, "<sip:p;lr>");
}

TEST(Dialog, when_message_arrives_then_call_id_and_both_tags_must_match) {
  const Message ok = response(Status::ok, "b", "<sip:192.0.2.9>");
  Dialog uac = *Dialog::as_uac(invite(), ok);
  Dialog uas = *Dialog::as_uas(invite(), "b");
  EXPECT_TRUE(uac.matches(ok));
  EXPECT_TRUE(uac.matches(uas.make_request(Method::bye)));
  EXPECT_TRUE(uas.matches(uac.make_ack(7)));

  EXPECT_FALSE(uac.matches(response(Status::ok, "fork", "<sip:192.0.2.9>")));
  EXPECT_FALSE(uac.matches(uac.make_request(Method::bye)));
  EXPECT_FALSE(uas.matches(invite()));
  uac.call_id = "Call";
  EXPECT_FALSE(uas.matches(uac.make_ack(7)));
}

TEST(Dialog, when_remote_cseq_does_not_rise_then_request_is_out_of_order) {
  const auto info = [](const std::string& number) {
    return Message{.headers = {{"CSeq", number + " INFO"}}};
  };
  Dialog uas = *Dialog::as_uas(invite(), "b");
  EXPECT_FALSE(uas.accept_cseq(info("7")));
  EXPECT_TRUE(uas.accept_cseq(info("10")));
  EXPECT_FALSE(uas.accept_cseq(info("9")));

  Dialog uac = *Dialog::as_uac(invite(), response(Status::ok, "b", "<sip:192.0.2.9>"));
  EXPECT_TRUE(uac.accept_cseq(info("0")));
}

}  // namespace
}  // namespace sipigw::dialog
