// How BICC's call instance codes get a Circuit, and lose it again.

#include <algorithm>
#include <utility>

#include "circuits.hpp"

namespace sipigw::trunk {

std::vector<CicRange> Circuits::set_cics(Group& group, std::span<const CicRange> ranges) {
  ++version_of_known_;
  std::vector<CicRange> added = group.dormant.configure(ranges);
  for (const auto& [cic, circuit] : by_cic_) {
    group.dormant.unreset.take(cic);  // One that is leaving another group comes when it has left.
    if (circuit->group == &group) {
      circuit->is_leaving = !group.dormant.configured.contains(cic);
      update_selection(*circuit);
    }
  }
  group.on_selectable = [this](const Circuit& circuit) {
    drowsy_.push_back(circuit.cic);
    if (!bedtime_.is_running()) {  // A procedure may still hold it.
      bedtime_.start(Duration::zero(), [this] { put_to_sleep(); });
    }
  };
  return added;
}

Circuit* Circuits::wake(isup::Cic cic) {
  for (auto& [id, group] : groups_) {
    if (group.dormant.idle.take(cic)) {
      Circuit& circuit = create(group, cic, {});
      enter(circuit, CircuitState::idle);
      return &circuit;
    }
    if (group.dormant.unreset.take(cic)) {
      ++version_of_known_;
      update_selection(*woken_unreset_.emplace_back(&create(group, cic, {})));
      return woken_unreset_.back();
    }
  }
  return nullptr;
}

void Circuits::put_to_sleep() {
  for (const isup::Cic cic : std::exchange(drowsy_, {})) {
    const auto found = by_cic_.find(cic);
    if (found == by_cic_.end() || !found->second->is_selectable()) {
      continue;
    }
    // The operator has that long to read the result of a test.
    constexpr Duration result_lifetime{60'000};
    if (const auto& test = found->second->test;
        test &&
        (test->result == TestResult::running || timers.now() - test->started < result_lifetime)) {
      tested_.add({cic, cic});
      if (!late_bedtime_.is_running()) {
        late_bedtime_.start(result_lifetime, [this] { put_tested_to_sleep(); });
      }
    } else {
      Group& group = *found->second->group;
      group.idle.remove(*found->second);
      group.circuits.erase(found->second);
      by_cic_.erase(found);
      group.dormant.idle.add({cic, cic});
    }
  }
}

void Circuits::put_tested_to_sleep() {
  for (const CicRange range : std::exchange(tested_, {}).within()) {
    for (std::uint32_t offset = 0; offset < range.size(); ++offset) {
      drowsy_.emplace_back(range.first.value + offset);
    }
  }
  put_to_sleep();
}

Circuit* Circuits::next_idle(Group& group, const Relation::PoolFilter& usable) {
  if (group.dormant.idle.empty() || !usable({})) {
    return group.idle.first(usable);
  }
  const Hunting hunting = group.settings.options.hunting;
  Circuit* const woken = wake(group.dormant.next(hunting, controls_even()));
  const bool goes_round = hunting == Hunting::controlled_first || hunting == Hunting::longest_idle;
  return goes_round ? woken : group.idle.first(usable);
}

void Circuits::waive_reset(CicRange cics) {
  for (auto& [id, group] : groups_) {
    for (const CicRange range : group.dormant.unreset.within(cics)) {
      ++version_of_known_;
      group.dormant.unreset.remove(range);
      group.dormant.idle.add(range);
    }
  }
}

bool Circuits::has_unreset() const {
  return !woken_unreset_.empty() || std::ranges::any_of(groups_, [](const auto& each) {
    return !each.second.dormant.unreset.empty();
  });
}

CircuitList Circuits::take_unreset() {
  for (auto& [id, group] : groups_) {
    if (const auto run = group.dormant.unreset.run_from({}); run && woken_unreset_.empty()) {
      for (std::uint32_t offset = 0; offset < std::min(run->size(), variant.max_group_size);
           ++offset) {
        wake(isup::Cic(run->first.value + offset));
      }
    }
  }
  return take_woken_unreset();
}

}  // namespace sipigw::trunk
