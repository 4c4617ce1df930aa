#include "services/fixture.hpp"

#include "sipigw/mapping/setup.hpp"

namespace sipigw::test {
namespace {

sipmsg::Message sip_message(int status, const sipmsg::Headers& headers) {
  sipmsg::Message message =
      status == 0 ? sipmsg::Message::request(sipmsg::Method::bye, "sip:127.0.0.1")
                  : sipmsg::Message::response(sipmsg::Status{static_cast<std::uint16_t>(status)});
  message.headers = headers;
  return message;
}

}  // namespace

std::string parameter(const isup::Message& message, Code code) {
  const auto contents = message.find(code);
  return contents ? to_hex(*contents) : "none";
}

isup::Message with(isup::Message message, Code code, std::string_view contents) {
  return message.add(code, hex(contents));
}

std::string header(const sipmsg::Message& message, std::string_view name) {
  std::string joined;
  for (const std::string_view value : message.headers.get_all(name)) {
    joined.append(joined.empty() ? "" : ", ").append(value);
  }
  return joined.empty() ? "none" : joined;
}

isup::Message ServicesFixture::iam_for(const sipmsg::Headers& headers,
                                       std::vector<sipmsg::BodyPart> parts) {
  auto invite = sipmsg::Message::request(sipmsg::Method::invite, request_uri);
  invite.headers = headers;
  sipmsg::set_body(invite, std::move(parts));
  const mapping::Content content = mapping::read_content(invite, policy, *trunk.variant);
  isup::Message made = *mapping::iam_for(
      {invite, *mapping::called_number(invite, "49"), content.isup, *sdp::static_codec(8)}, policy,
      trunk);
  refusal = services::complete_iam(invite, content, made, context);
  return made;
}

sipmsg::Message ServicesFixture::invite_for(const isup::Message& iam) {
  sipmsg::Message invite = *mapping::invite_for(iam, {local, local, "id", "tag"}, policy, trunk);
  refusal = services::complete_invite(iam, invite, context);
  progress = mapping::BackwardProgress::of(iam, policy, trunk);
  dialog = {};
  return *sipmsg::parse(to_string(invite));
}

std::optional<sipmsg::Message> ServicesFixture::provisional_for(const isup::Message& message) {
  auto response = mapping::response_for(message, {}, mapping::BearerService::audio, policy);
  services::complete_provisional(message, response, context);
  return response;
}

isup::Message ServicesFixture::progress_for(int status, const sipmsg::Headers& headers) {
  const sipmsg::Message response = sip_message(status, headers);
  auto messages = mapping::messages_for(response, {}, policy, progress);
  services::complete_progress(response, messages, context);
  if (messages.empty()) {
    return {};
  }
  services::answer_requests_of_iam(messages.back(), setup);
  return decoded(encoded(messages.back(), *trunk.variant), *trunk.variant);
}

sipmsg::Message ServicesFixture::success_for(const isup::Message& answer) {
  sipmsg::Message response = sip_message(200, {});
  services::complete_success(answer, response, context);
  return response;
}

isup::Message ServicesFixture::answer_for(const sipmsg::Headers& headers) {
  isup::Message answer = mapping::answer_for(std::nullopt, progress);
  services::complete_answer(sip_message(200, headers), answer, context);
  services::answer_requests_of_iam(answer, setup);
  return answer;
}

sipmsg::Message ServicesFixture::release_for(const isup::Message& rel, int status) {
  sipmsg::Message message = sip_message(status, {});
  services::complete_release(rel, message, context);
  return message;
}

isup::Message ServicesFixture::rel_for(int status, const sipmsg::Headers& headers) {
  const sipmsg::Message message = sip_message(status, headers);
  isup::Message made = mapping::rel_for(message, std::nullopt, policy.rules);
  services::complete_rel(message, made, context);
  return made;
}

}  // namespace sipigw::test
