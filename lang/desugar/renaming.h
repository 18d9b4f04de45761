// Renames the types, relations and branches that items declare and mention.
#pragma once

#include <map>
#include <string>

#include "lang/parse/ast.h"

namespace cflog::lang {

using NameMap = std::map<std::string, std::string>;

struct Renaming {
  NameMap types = {};
  NameMap relations = {};
  NameMap branches = {};
};

void Rename(ast::Items& items, const Renaming& renaming);

// Puts "INSTANCE." before every name that `items` declares, wherever in them it occurs.
void Qualify(ast::Items& items, const std::string& instance);

}  // namespace cflog::lang
