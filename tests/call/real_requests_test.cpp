#include <map>

#include "call/rig.hpp"
#include "support/corpus.hpp"

// Requests that other people's equipment has written.

namespace sipigw::test {
namespace {

struct RealRequests : CallRig {
  /// By file name, with their addresses moved to loopback.
  static std::map<std::string, Sip> requests_in(std::string_view folder) {
    std::map<std::string, Sip> requests;
    for (const Sample& sample : corpus_folder(folder)) {
      std::string text(as_text(sample.content));
      for (std::size_t found = 0; (found = text.find("10.3", found)) != std::string::npos;) {
        text.replace(found, 4, "127.");
      }
      if (auto message = *sipmsg::parse(text); message.is_request()) {
        requests[sample.name.substr(sample.name.rfind('/') + 1)] = {std::move(message)};
      }
    }
    return requests;
  }
};

TEST_F(RealRequests, when_invite_holds_spirou_then_its_call_is_answered_and_cleared) {
  REQUIRE_CORPUS();
  leave_unrecorded();
  settings.country_code = "33";
  policy().isup_version = "spirou";
  start();
  const auto requests = requests_in("sipi");
  for (const auto& [name, digits] : {std::pair{"mts-ivr-01-INVITE.sip", "4555010"},
                                     {"mts-ivr-02-INVITE.sip", "4555010"},
                                     {"mts-ivr-03-INVITE.sip", "E64222222"}}) {
    SCOPED_TRACE(name);
    sip.send(requests.at(name));
    const auto [cic, message] = exchange.expect(Type::iam);
    EXPECT_TRUE(message.get<isup::CalledPartyNumber>()->digits.starts_with(digits));
    EXPECT_TRUE(message.get<isup::CallingPartyNumber>()->digits.ends_with("707555010"));
    exchange.send(cic, con());
    EXPECT_NE(sip.expect(200).message.body.find("version=spirou"), std::string::npos);
    sip.send_ack();
    exchange.send(cic, rel());
    exchange.expect(cic, Type::rlc);
    sip.answer(sip.expect(Method::bye), 200);
  }
  expect_all_released();
}

TEST_F(RealRequests, when_request_is_valid_by_rfc_4475_then_its_status_fits_its_meaning) {
  REQUIRE_CORPUS();
  leave_unrecorded();
  start();
  std::map<std::string, int> statuses;
  for (const auto& [name, request] : requests_in("sip-rfc4475-valid")) {
    sip.send(request);
    statuses[name] = code(sip.take().at(0).message.status);
  }
  // No INVITE is for a telephone number, and wsinv has the To tag of a dialog that we lack.
  EXPECT_EQ(statuses, (std::map<std::string, int>{{"dblreq.sip", 405},
                                                  {"esc01.sip", 404},
                                                  {"esc02.sip", 501},
                                                  {"escnull.sip", 405},
                                                  {"intmeth.sip", 501},
                                                  {"longreq.sip", 404},
                                                  {"lwsdisp.sip", 200},
                                                  {"mpart01.sip", 405},
                                                  {"semiuri.sip", 200},
                                                  {"transports.sip", 200},
                                                  {"wsinv.sip", 481}}));
  expect_all_released();
}

}  // namespace
}  // namespace sipigw::test
