#include "sipigw/services/redirection.hpp"

#include <algorithm>

#include "history.hpp"

namespace sipigw::services {

void note_redirection(const sipmsg::Message& redirection, Context& context) {
  const auto values = redirection.headers.get_list("Diversion");
  context.setup->redirecting_diversions.clear();
  if (context.services().diversion != mapping::DiversionHeaders::none &&
      read_diversion_header(redirection, context)) {
    context.setup->redirecting_diversions.assign(values.begin(), values.end());
  }
  const bool hides_all = hides_history(redirection);  // The INVITE will not have its Privacy.
  for (std::string& value : context.setup->redirecting_diversions) {
    auto diverter = sipmsg::NameAddress::parse(value);
    if (diverter && (hides_all || sipmsg::has_slip(value))) {
      if (hides_all || is_private_diversion(value, *diverter)) {
        diverter->parameters.set("privacy", "full");
      }
      value = diverter->to_string();
    }
  }
}

// The latest diversion is at the top. A redirect server may have repeated ours below its own.
void complete_redirected_invite(sipmsg::Message& invite, Context& context) {
  std::vector<std::string> values = context.setup->redirecting_diversions;
  if (values.empty()) {
    return;
  }
  for (const std::string_view ours : invite.headers.get_list("Diversion")) {
    if (std::ranges::find(values, ours) == values.end()) {
      values.emplace_back(ours);
    }
  }
  invite.headers.remove("Diversion");
  for (const std::string& value : values) {
    invite.headers.add("Diversion", value);
  }
}

}  // namespace sipigw::services
