local built_in = { "lam", "lc", "phi", "ovl", "ei", "li", "amp", "sup", "mls", "rules" }
local client

local function attach(event)
  local extension = vim.fn.fnamemodify(event.file, ":e")
  local definition = vim.fn.fnamemodify(event.file, ":p:h") .. "/" .. extension .. ".rules"
  if not vim.tbl_contains(built_in, extension) and vim.fn.filereadable(definition) == 0 then
    return
  end
  vim.bo.filetype = "calculi"
  vim.bo.commentstring = (extension == "sup" or extension == "mls") and "// %s" or "-- %s"
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  local server = { name = "calculi", cmd = { "calculi", "lsp" }, root_dir = vim.fn.getcwd() }
  if vim.lsp.start then
    vim.lsp.start(server)
  else -- Neovim 0.7
    client = client or vim.lsp.start_client(server)
    vim.lsp.buf_attach_client(event.buf, client)
  end
  if type(vim.lsp.inlay_hint) == "table" then
    vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, { callback = attach })
