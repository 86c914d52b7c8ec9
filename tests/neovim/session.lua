-- A user's session in headless Neovim, with editors/neovim/holds.lua installed and holds on PATH.
-- It runs in a folder that has sum.c, and $CLANGD names clangd. Every wait is for a condition.

-- Only a broken run waits this long.
local GIVE_UP_MS = 90000
local POLL_MS = 200

local function eventually(what, attempt)
  assert(vim.wait(GIVE_UP_MS, attempt, POLL_MS), "gave up waiting for " .. what)
end

local function text_of(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n")
end

local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, "the buffer lacks " .. text)
end

-- Neovim sends pending edits before a request, and the server is idle once it has answered them.
local function final_diagnostics()
  eventually("the server to be idle", function()
    local _, answer = next(vim.lsp.buf_request_sync(0, "holds/status", nil, GIVE_UP_MS) or {})
    return answer ~= nil and answer.result.idle
  end)
  return vim.diagnostic.get(0)
end

local function expect_only_diagnostic(text, message, severity)
  go_to(text)
  local all = final_diagnostics()
  assert(#all == 1 and all[1].message:find(message, 1, true), "expected only: " .. message)
  assert(all[1].lnum == vim.fn.line(".") - 1, "it is on another line")
  assert(all[1].col == vim.fn.col(".") - 1, "it is in another column")
  assert(all[1].severity == severity, "it has another severity")
end

local function floating_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      local text = text_of(vim.api.nvim_win_get_buf(window))
      vim.api.nvim_win_close(window, true)
      return text
    end
  end
end

local steps = {}
local function step(name, body)
  table.insert(steps, { name = name, body = body })
end

step("a failing assert is an error", function()
  vim.g.holds = { unknownSeverity = "warning" }
  vim.cmd("edit sum.c")
  eventually("the server to start", function()
    local _, client = next(vim.lsp.buf_get_clients(0))
    return client ~= nil and client.initialized
  end)
  expect_only_diagnostic("assert(s != 10)", "fails for n = 4", vim.diagnostic.severity.ERROR)
end)

step("hover shows the summary", function()
  go_to("sum(")
  vim.lsp.buf.hover()
  local text
  eventually("the hover", function()
    text = floating_text()
    return text ~= nil
  end)
  assert(text:find("==> 2*\\result == n*(n + 1)", 1, true), text)
end)

step("a code action inserts the invariants", function()
  vim.ui.select = function(actions, options, choose)
    for _, action in ipairs(actions) do
      if options.format_item(action):find("^Insert loop invariants") then
        return choose(action)
      end
    end
  end
  go_to("for (")
  vim.lsp.buf.code_action()
  eventually("the invariants", function()
    return text_of(0):find("loop invariant 2*s == i*(i - 1);", 1, true) ~= nil
  end)
end)

step("unsaved text is checked with the user's settings", function()
  go_to("assert(s != 10)")
  vim.api.nvim_set_current_line("    /* é😀 */ assert(s != 10);")
  expect_only_diagnostic("assert(s != 10)", "fails for n = 4", vim.diagnostic.severity.ERROR)
  vim.api.nvim_set_current_line("    /* é😀 */ assert(n != 7 || s * 0.5 >= 0);")
  expect_only_diagnostic("assert(n != 7", "cannot prove", vim.diagnostic.severity.WARN)
end)

step("a fix clears the diagnostic", function()
  vim.api.nvim_set_current_line("    assert(s != -1);")
  assert(#final_diagnostics() == 0, "a diagnostic is left")
end)

step("beside clangd, only clangd reports a syntax error", function()
  local clangd = { name = "clangd", cmd = { vim.env.CLANGD, "--background-index=false" } }
  vim.lsp.buf_attach_client(0, vim.lsp.start_client(clangd))
  vim.api.nvim_set_current_line("    assert(s != 10);")
  vim.api.nvim_buf_set_lines(0, -1, -1, false, { "int broken(int x) { return x +; }" })
  local function errors(source, line)
    return vim.tbl_filter(function(diagnostic)
      return diagnostic.source == source and diagnostic.severity <= vim.diagnostic.severity.WARN
    end, vim.diagnostic.get(0, { lnum = line }))
  end
  eventually("an error from each server", function()
    return #errors("clang", vim.fn.line("$") - 1) == 1 and #errors("holds") == 1
  end)
  assert(errors("holds")[1].message:find("fails for n = 4", 1, true), "ours is another")
end)

for _, each in ipairs(steps) do
  local passed, cause = pcall(each.body)
  io.stdout:write(("neovim: %s ... %s\n"):format(each.name, passed and "ok" or "FAILED"))
  if not passed then
    io.stdout:write(("%s\n%s\n%s\n"):format(cause, vim.inspect(vim.diagnostic.get(0)), text_of(0)))
    vim.cmd("cquit")
  end
end
vim.cmd("qall!")
