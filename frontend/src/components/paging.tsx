import { Pagination } from "@mantine/core";

import { useUrlParam } from "../lib/useUrlParam";

export const PAGE_ROWS = 25;

/** The page of a long table that the address names: the index of its first row, and the buttons that turn it. */
export function usePaging(rowCount: number) {
  const [text, setPage] = useUrlParam("page");
  const pages = Math.ceil(rowCount / PAGE_ROWS);
  const page = Math.max(1, Math.min(pages, Math.trunc(Number(text)) || 1));
  const pager = pages > 1 && (
    <Pagination
      size="sm"
      total={pages}
      value={page}
      onChange={(number) => setPage(String(number))}
      getControlProps={(control) => ({ "aria-label": `${control} page` })}
    />
  );
  return { first: (page - 1) * PAGE_ROWS, pages, pager };
}
