#include "sipigw/sipmsg/digest.hpp"

#include <gtest/gtest.h>

namespace sipigw::sipmsg {
namespace {

std::optional<Challenge> challenge_among(std::initializer_list<std::string> values) {
  Message response = Message::response(Status::unauthorized);
  for (const std::string& value : values) {
    response.headers.add("WWW-Authenticate", value);
  }
  return Challenge::in(response);
}

// The inputs and hashes are those of RFC 7616 3.9.1.
TEST(Digest, when_challenge_has_qop_then_response_is_that_of_the_standards_example) {
  Message request = Message::request(Method::invite, "/dir/index.html");
  request.method_text = "GET";
  for (const auto& [algorithm, hash] : std::initializer_list<std::pair<std::string, std::string>>{
           {"MD5", "8ca523f5e9506fed4657c9700eebdbec"},
           {"SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"}}) {
    auto challenge = challenge_among(
        {R"(Digest realm="http-auth@example.org", qop="auth, auth-int", opaque="a,b", )"
         R"(nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", algorithm=)" +
         algorithm});
    const Header proof = challenge.value().answer(request, {"Mufasa", "Circle of Life"},
                                                  "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ");
    EXPECT_EQ(proof.name, "Authorization");
    for (const std::string& field : {"response=\"" + hash + "\"", std::string("nc=00000001"),
                                     std::string(R"(opaque="a,b")")}) {
      EXPECT_NE(proof.value.find(field), std::string::npos) << proof.value;
    }
  }
}

TEST(Digest, when_there_are_several_challenges_then_the_first_that_we_can_answer_is_taken) {
  EXPECT_EQ(challenge_among({R"(Basic realm="a", nonce="1")", R"(Digest realm="b")",
                             R"(Digest realm="c", nonce="1", algorithm=AKAv1-MD5)",
                             R"(Digest realm="d", nonce="1", qop="auth-int")",
                             R"(Digest realm="e, nonce=1)", R"(digest realm="f",nonce="1")",
                             R"(Digest realm="g", nonce="1")"})
                .value()
                .realm,
            "f");
}

}  // namespace
}  // namespace sipigw::sipmsg
