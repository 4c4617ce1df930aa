#include "format.hpp"

#include <fmt/format.h>

#include "conversion.hpp"
#include "stored_order.hpp"

namespace sipigw::call {
namespace {

constexpr unsigned first_version = 1;
/// Of a call: it has added all that follows the call itself, from the routing record on.
constexpr unsigned version_with_routing = 2;

template <typename Stored>
Stored stored_form_of(const auto& live) {
  Stored form;
  stored::ToStored()(form, live);
  return form;
}

Bytes entry_of(const auto& form) {
  ArchiveWriter writer({});
  writer(first_version, form);
  return std::move(writer.octets);
}

/// `read` takes the reader, the version that the entry has, and the conversion to live values.
Outcome read_up_to(unsigned newest, ByteView entry, TimeAnchor anchor, auto read) {
  ArchiveReader reader(entry, anchor);
  unsigned version = 0;
  reader(version);
  if (version < first_version || version > newest) {
    return Error{
        fmt::format("an entry has the format {}, which this release does not know", version)};
  }
  stored::ToLive to_live;
  read(reader, version, to_live);
  if (!reader.has_read_all()) {
    return Error{"an entry has the wrong length"};
  }
  if (to_live.has_met_unknown_enumerator()) {
    return Error{"an entry has a state or kind that this release does not know"};
  }
  return Done{};
}

template <typename Stored>
Outcome read_into(ByteView entry, auto& live) {
  return read_up_to(first_version, entry, {},
                    [&](ArchiveReader& reader, unsigned /*version*/, stored::ToLive& to_live) {
                      Stored form;
                      reader(form);
                      to_live(form, live);
                    });
}

}  // namespace

Bytes write_entry(const CallSurroundings& surroundings, const Call& call, TimeAnchor anchor) {
  const auto stored_surroundings = stored_form_of<stored::Surroundings>(surroundings);
  const auto stored_call = stored_form_of<stored::Call>(call);
  ArchiveWriter writer(anchor);
  writer(version_with_routing, stored_surroundings, stored_call);
  describe_additions(writer, stored_surroundings, stored_call);
  return std::move(writer.octets);
}

Bytes write_entry(const StoredRelation& relation) {
  return entry_of(stored_form_of<stored::Relation>(relation));
}

Bytes write_entry(const trunk::SavedCircuit& circuit) {
  return circuit == trunk::SavedCircuit{} ? Bytes()
                                          : entry_of(stored_form_of<stored::Circuit>(circuit));
}

Outcome read_entry(ByteView entry, StoredCall& stored, TimeAnchor anchor) {
  return read_up_to(version_with_routing, entry, anchor,
                    [&](ArchiveReader& reader, unsigned version, stored::ToLive& to_live) {
                      stored::Surroundings surroundings;
                      stored::Call call;
                      reader(surroundings, call);
                      if (version >= version_with_routing) {
                        describe_additions(reader, surroundings, call);
                      }
                      to_live(surroundings, stored.surroundings);
                      to_live(call, stored.call);
                    });
}

Outcome read_entry(ByteView entry, StoredRelation& relation) {
  Outcome read = read_into<stored::Relation>(entry, relation);
  const bool is_reversed =
      std::ranges::any_of(relation.known, [](auto range) { return range.last < range.first; });
  return read && is_reversed ? Error{"a range of CICs is reversed"} : read;
}

Outcome read_entry(ByteView entry, trunk::SavedCircuit& circuit) {
  return read_into<stored::Circuit>(entry, circuit);
}

}  // namespace sipigw::call
