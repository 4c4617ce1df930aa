#pragma once

#include <gtest/gtest.h>

#include "sipigw/mapping/progress.hpp"
#include "sipigw/services/messages.hpp"
#include "support/hex.hpp"
#include "trunk/scripted_exchange.hpp"

namespace sipigw::test {

using Code = isup::ParameterCode;
using Type = isup::MessageType;

/// A parameter's contents in hex; "none" if it is absent.
std::string parameter(const isup::Message& message, Code code);
isup::Message with(isup::Message message, Code code, std::string_view contents);
/// All fields of that name, joined; "none" if there is none.
std::string header(const sipmsg::Message& message, std::string_view name);

/// One call with a trusted plain SIP neighbour. Each function makes a message as the basic call
/// does, and lets the services complete it.
class ServicesFixture : public testing::Test {
 protected:
  isup::Message iam_for(const sipmsg::Headers& headers, std::vector<sipmsg::BodyPart> parts = {});
  sipmsg::Message invite_for(const isup::Message& iam);
  std::optional<sipmsg::Message> provisional_for(const isup::Message& message);
  /// An empty message if the response makes none.
  isup::Message progress_for(int status, const sipmsg::Headers& headers);
  sipmsg::Message success_for(const isup::Message& answer);
  isup::Message answer_for(const sipmsg::Headers& headers);
  /// The status 0 stands for a BYE.
  sipmsg::Message release_for(const isup::Message& rel, int status);
  isup::Message rel_for(int status, const sipmsg::Headers& headers);

  mapping::Policy policy{.profile = mapping::Profile::sip, .trusted = true};
  mapping::ServicePolicy& services = policy.services;
  mapping::TrunkTraits trunk{.country_code = "49"};
  sipmsg::TransportAddress local = *sipmsg::TransportAddress::parse("udp:127.0.0.1:5060");
  std::string request_uri = "sip:+49305550100@127.0.0.1;user=phone";
  bool carries_user_information = false;
  services::SetupMemory setup;
  services::DialogMemory dialog;
  services::Context context{policy, trunk, local, carries_user_information, &setup, &dialog};
  mapping::BackwardProgress progress;
  std::optional<mapping::Refusal> refusal;
};

}  // namespace sipigw::test
