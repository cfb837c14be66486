import { useEffect } from "react";

import { useUrlParam } from "./useUrlParam";

/** The set that the address names; else the one last chosen in this browser; else the first that is of use. */
export function useChosenSet<T extends { id: number }>(
  param: string,
  networkId: number,
  sets: T[] | undefined,
  isOfUse: (set: T) => boolean = () => true,
) {
  const [inAddress, setInAddress] = useUrlParam(param);
  const memory = `steadyhead.${param}.${networkId}`;
  const find = (id: string | null) => sets?.find((set) => String(set.id) === id);
  useEffect(() => void (inAddress && localStorage.setItem(memory, inAddress)), [memory, inAddress]);
  return {
    sets: sets ?? [],
    chosen: find(inAddress) ?? find(localStorage.getItem(memory)) ?? sets?.find(isOfUse) ?? sets?.[0],
    choose: (id: number) => setInAddress(String(id)),
  };
}
