-- Starts holds for C files, beside any other language server. For Neovim 0.7 and later.
-- Copy this file to ~/.config/nvim/plugin/. Settings go in vim.g.holds, such as
--   vim.g.holds = { checks = { "bounds" }, unknownSeverity = "warning" }

local MARKERS = { "holds.toml", "compile_commands.json", "compile_flags.txt", ".git" }

local function root_of(file)
  local folder, below = vim.fn.fnamemodify(file, ":p:h"), nil
  while folder ~= below do
    for _, marker in ipairs(MARKERS) do
      if vim.fn.getftype(folder .. "/" .. marker) ~= "" then
        return folder
      end
    end
    folder, below = vim.fn.fnamemodify(folder, ":h"), folder
  end
end

local function on_attach(_, buffer)
  if vim.fn.has("nvim-0.10") == 1 then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

-- Neovim 0.7 lacks vim.lsp.start, which shares one server among the files of a root.
local start = vim.lsp.start
  or function(config)
    for _, client in ipairs(vim.lsp.get_active_clients()) do
      if client.name == config.name and client.config.root_dir == config.root_dir then
        return vim.lsp.buf_attach_client(0, client.id)
      end
    end
    vim.lsp.buf_attach_client(0, vim.lsp.start_client(config))
  end

vim.api.nvim_create_autocmd("FileType", {
  group = vim.api.nvim_create_augroup("holds", {}),
  pattern = "c",
  callback = function()
    local file = vim.api.nvim_buf_get_name(0)
    if file == "" or vim.bo.buftype ~= "" then
      return
    elseif vim.fn.executable("holds") == 0 then
      return vim.notify_once("holds is not on PATH", vim.log.levels.WARN)
    end
    start({
      name = "holds",
      cmd = { "holds", "lsp" },
      root_dir = root_of(file),
      init_options = vim.g.holds,
      on_attach = on_attach,
    })
  end,
})
