-- Deletes the nucleus's connection in the open file, undoes that, and prints the diagnostics of both moments as JSON.
local function await(has_errors)
  vim.wait(tonumber(vim.env.PATIENCE_MS), function() return (#vim.diagnostic.get(0) > 0) == has_errors end, 50)
  return vim.diagnostic.get(0)
end

vim.cmd("silent /connect cyto.trans/delete")
local broken = await(true)
vim.cmd("silent undo")
io.stdout:write(vim.fn.json_encode({ broken = broken, mended = await(false) }))
