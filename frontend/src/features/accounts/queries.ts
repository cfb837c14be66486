import { useQuery } from "@tanstack/react-query";

import { api, ask, queryClient, type Schemas, SESSION_KEY } from "../../api/client";
import type { Role } from "../../api/types";

export const ROLES: Role[] = ["viewer", "operator", "manager", "administrator"];

export function useSession() {
  return useQuery({ queryKey: SESSION_KEY, queryFn: () => ask(api.GET("/api/v1/auth/session")) });
}

/** Only hides what the server would refuse. */
export function useMay(role: Role): boolean {
  const user = useSession().data?.user;
  return !!user && ROLES.indexOf(user.role) >= ROLES.indexOf(role);
}

export function enter(session: Schemas["SessionState"]) {
  queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== SESSION_KEY[0] });
  queryClient.setQueryData(SESSION_KEY, session);
}

export async function signOut() {
  await ask(api.POST("/api/v1/auth/logout"));
  window.location.assign("/");
}
