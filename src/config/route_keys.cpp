#include "keys.hpp"

namespace sipigw::config {
namespace {

template <typename Interconnect>
bool contains(const std::vector<Interconnect>& interconnects, const std::string& name) {
  return std::ranges::find(interconnects, name, &Interconnect::name) != interconnects.end();
}

Type<std::string> interconnect(const Draft& draft) {
  std::vector<std::string> names = draft.unread_interconnects;
  for (const call::SipInterconnect& sip : draft.config.calls.sip) {
    names.push_back(sip.name);
  }
  for (const call::TrunkInterconnect& trunk : draft.config.calls.trunks) {
    names.push_back(trunk.name);
  }
  return name_in("interconnects", std::move(names));
}

Outcome check_target(const std::string& to, const call::Route& route, const call::Settings& calls) {
  if (contains(calls.sip, route.from) && contains(calls.sip, to)) {
    return Error{
        fmt::format("'{}' and '{}' are both SIP interconnects; route a call from SIP to a trunk",
                    route.from, to)};
  }
  if (contains(calls.trunks, route.from) && contains(calls.trunks, to)) {
    return Error{fmt::format(
        "'{}' and '{}' are both trunks; route a call from a trunk to a SIP interconnect",
        route.from, to)};
  }
  if (std::ranges::find(route.to, to) != route.to.end()) {
    return Error{fmt::format("'{}' is listed twice; keep one", to)};
  }
  return Done{};
}

}  // namespace

void declare_route(Section& keys, Draft& draft) {
  call::Settings& calls = draft.config.calls;
  const Type<std::string> known = interconnect(draft);
  call::Route route;
  const bool has_from =
      keys.required("from", known, route.from, "The interconnect that the call comes from.");
  const bool has_prefix = keys.optional(
      "prefix", e164(0), route.prefix, "every number",
      "The start of the called number in +E.164 form; the longest that matches wins.");
  const auto target =
      checked(known, [&](const std::string& to) { return check_target(to, route, calls); });
  keys.list("to", target, route.to,
            "The interconnects to try, in order: trunks for a call from SIP, and the reverse.");

  if (!has_from || has_prefix != keys.has("prefix")) {
    return;
  }
  if (std::ranges::any_of(calls.routes, [&](const call::Route& earlier) {
        return earlier.from == route.from && earlier.prefix == route.prefix;
      })) {
    keys.warning("from",
                 "this route is never taken, as an earlier one has the same from and prefix; "
                 "add its interconnects to that route's 'to'");
  }
  calls.routes.push_back(std::move(route));
}

}  // namespace sipigw::config
