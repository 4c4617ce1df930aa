#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "sipigw/mapping/content.hpp"
#include "sipigw/services/context.hpp"

// What the supplementary services add to each message that the basic call has made (Q.1912.5
// Annex B, TS 29.163 7.4 and 7.5). Where ISUP crosses in a body, they leave it to that.

namespace sipigw::services {

std::optional<mapping::Refusal> complete_iam(const sipmsg::Message& invite,
                                             const mapping::Content& content, isup::Message& iam,
                                             Context& context);
std::optional<mapping::Refusal> complete_invite(const isup::Message& iam, sipmsg::Message& invite,
                                                Context& context);

/// For an ACM or CPG. It may make a response where the basic call has none.
void complete_provisional(const isup::Message& progress, std::optional<sipmsg::Message>& response,
                          Context& context);
/// For a provisional response without ISUP. It may likewise make a CPG.
void complete_progress(const sipmsg::Message& response, std::vector<isup::Message>& messages,
                       Context& context);
/// For each ACM, CPG, ANM and CON as it leaves, whatever has caused it.
void answer_requests_of_iam(isup::Message& backward, SetupMemory& setup);

void complete_success(const isup::Message& answer, sipmsg::Message& response, Context& context);
/// For a 2xx without ISUP.
void complete_answer(const sipmsg::Message& response, isup::Message& answer, Context& context);

/// `message` is a BYE or a failure response.
void complete_release(const isup::Message& rel, sipmsg::Message& message, Context& context);
/// For one of those without ISUP.
void complete_rel(const sipmsg::Message& message, isup::Message& rel, Context& context);

/// Whether a request may require that option tag.
bool has_extension(std::string_view tag, const mapping::Policy& policy);

}  // namespace sipigw::services
