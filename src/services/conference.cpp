#include "sipigw/services/conference.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "service.hpp"
#include "sipigw/base/text.hpp"
#include "xml.hpp"

namespace sipigw::services {
namespace {

/// Applies one document to a conference.
class ConferenceUpdate {
 public:
  explicit ConferenceUpdate(Conference& conference) : conference_(conference) {}

  std::vector<isup::Notification> apply(const XmlElement& document) {
    if (document.child("conference-state").child("active").is_true() &&
        !std::exchange(conference_.is_established, true)) {
      news_.push_back(isup::Notification::conference_established);
    }
    const XmlElement& users = document.child("users");
    for (const XmlElement& user : users.children) {
      apply_user(user);
    }
    if (is_full(document) || (!users.name.empty() && is_full(users))) {
      remove_unlisted("");
    }
    news_.resize(std::min(news_.size(), Conference::max_notifications));
    return std::move(news_);
  }

 private:
  using Endpoints = decltype(Conference::endpoints);

  static bool is_full(const XmlElement& element) { return element.attribute("state") != "partial"; }

  void apply_user(const XmlElement& user) {
    const std::string prefix = std::string(user.attribute("entity")) + " ";
    for (const XmlElement& endpoint : user.children) {
      if (endpoint.is("endpoint") && user.attribute("state") != "deleted") {
        apply_endpoint(prefix + std::string(endpoint.attribute("entity")), user, endpoint);
      }
    }
    if (is_full(user)) {
      remove_unlisted(prefix);
    }
  }

  void apply_endpoint(const std::string& key, const XmlElement& user, const XmlElement& endpoint) {
    using enum isup::Notification;
    constexpr std::size_t longest_key = 512;
    Endpoints& endpoints = conference_.endpoints;
    const std::string& status = endpoint.child("status").text;
    const bool is_owner = endpoint.child("joining-method").text == "focus-owner";
    auto known = endpoints.find(key);
    listed_.insert(key);
    if (known != endpoints.end()) {
      known->second.is_owner = known->second.is_owner || is_owner;
      if (status == "disconnected" || endpoint.attribute("state") == "deleted") {
        remove(known);
      } else if (const bool holds = status == "on-hold";
                 (holds || status == "connected") &&
                 std::exchange(known->second.is_on_hold, holds) != holds) {
        const auto of_served = holds ? isolated : reattached;
        const auto of_other = holds ? other_party_isolated : other_party_reattached;
        news_.push_back(known->second.is_served ? of_served : of_other);
      }
    } else if ((status == "connected" || status == "on-hold") && key.size() <= longest_key &&
               endpoints.size() < Conference::max_endpoints) {
      known =
          endpoints.insert({key, {status == "on-hold", is_owner, is_served(user, endpoint)}}).first;
      if (status == "connected" && !known->second.is_served) {
        news_.push_back(other_party_added);
      }
    }
  }

  // All our calls have one Contact, so a number decides where there is one.
  bool is_served(const XmlElement& user, const XmlElement& endpoint) const {
    for (const XmlElement* const element : {&endpoint, &user}) {
      const auto uri = sipmsg::Uri::parse(element->attribute("entity"));
      if (const auto number = uri ? mapping::number_in(*uri) : std::nullopt;
          number && conference_.served_number) {
        return number == conference_.served_number;
      }
    }
    return endpoint.attribute("entity") == conference_.our_contact;
  }

  Endpoints::iterator remove(Endpoints::iterator entry) {
    if (!entry->second.is_served && !entry->second.is_owner) {
      news_.push_back(isup::Notification::other_party_disconnected);
    }
    return conference_.endpoints.erase(entry);
  }

  void remove_unlisted(const std::string& prefix) {
    for (auto entry = conference_.endpoints.lower_bound(prefix);
         entry != conference_.endpoints.end() && entry->first.starts_with(prefix);) {
      entry = listed_.contains(entry->first) ? std::next(entry) : remove(entry);
    }
  }

  Conference& conference_;
  std::set<std::string> listed_;
  std::vector<isup::Notification> news_;
};

}  // namespace

bool is_from_focus(const sipmsg::Message& message) {
  const auto contacts =
      message.headers.get("Contact").value_or("").find("isfocus") == std::string_view::npos
          ? std::vector<sipmsg::NameAddress>()
          : addresses_in(message.headers, "Contact");
  return !contacts.empty() && contacts.front().parameters.has("isfocus");
}

Result<std::vector<isup::Notification>> Conference::follow(std::string_view document) {
  const auto root = XmlElement::parse(document, "conference-info");
  if (!root) {
    return root.error();
  }
  // RFC 4575 4.6: one that a later document has overtaken is of no use.
  const auto given = parse_number<std::uint32_t>(root->attribute("version"));
  if (given && version && *given <= *version) {
    return std::vector<isup::Notification>();
  }
  version = given;
  return ConferenceUpdate(*this).apply(*root);
}

}  // namespace sipigw::services
