-- What a user does in Neovim. `neovim.rs` makes the files, and reads what is saved.

local GIVE_UP = 60000

local function await(what, holds)
  assert(vim.wait(GIVE_UP, holds, 10), "never saw " .. what .. ": " .. vim.inspect(vim.diagnostic.get()))
end

local function client()
  return (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1]
end

local function open(name)
  vim.cmd("edit " .. name)
  await("the server", function()
    return client() and client().initialized and vim.lsp.buf_is_attached(0, client().id)
  end)
  return vim.api.nvim_get_current_buf()
end

local function ask(method, more)
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, response = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, GIVE_UP))
  return assert(response.result, vim.inspect(response))
end

local function diagnosed(buffer, code)
  await(code or "no diagnostic", function()
    return (vim.diagnostic.get(buffer)[1] or {}).code == code
  end)
  return vim.diagnostic.get(buffer)[1]
end

local function mend_and_rename()
  local main = open("main.phi")
  local slip = diagnosed(main, "unbound-name")
  local line = vim.api.nvim_buf_get_lines(main, slip.lnum, slip.lnum + 1, true)[1]
  assert(line:sub(slip.col + 1, slip.end_col) == "piont", "the columns are wrong")

  vim.api.nvim_win_set_cursor(0, { slip.lnum + 1, slip.col })
  local here = vim.lsp.util.make_range_params(0, "utf-16").range
  local fix = ask("codeAction", { range = here, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  diagnosed(main, nil)

  vim.api.nvim_win_set_cursor(0, { slip.lnum + 1, slip.col })
  assert(ask("hover").contents.value == "```\npoint := ⟦x ↦ ∅⟧\n```")
  assert(vim.uri_to_fname(ask("definition")[1].uri) == vim.fn.fnamemodify("lib.phi", ":p"))
  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "origin" }), "utf-16")
  vim.cmd("wall")

  vim.cmd("normal! Go[a->1].a")
  await("the value", function()
    local last = { start = { line = 2, character = 0 }, ["end"] = { line = 3, character = 0 } }
    return (ask("inlayHint", { range = last })[1] or {}).label == "= 1"
  end)
  vim.lsp.util.apply_text_edits(ask("formatting"), main, "utf-16")
  vim.cmd("wall")
end

local function edit_a_definition()
  local program = open("sum.first")
  local definition = open("first.rules")
  diagnosed(definition, "refuted")
  vim.cmd("%s/add(n, m)/mul(n, m)/")
  diagnosed(program, "unmet-expectation")
end

local function stop()
  client().stop()
  await("the server's end", function()
    return client() == nil
  end)
end

for _, step in ipairs({ mend_and_rename, edit_a_definition, stop }) do
  local passed, reason = xpcall(step, debug.traceback)
  if not passed then
    io.stderr:write(reason, "\n")
    vim.cmd("cquit")
  end
end
vim.cmd("qall!")
